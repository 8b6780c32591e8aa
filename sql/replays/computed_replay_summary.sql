-- One row per experiment and replayed basin: what a forecast copies into `replay_summary`.
CREATE OR REPLACE VIEW computed_replay_summary AS
WITH horizons AS (
    SELECT experiment, basin, list(struct_pack(month, useful_days, basis, weather)) AS horizons
    FROM replay_horizon
    GROUP BY experiment, basin
),

classes AS (
    SELECT
        experiment, basin, month, chance_pct, weather,
        sum(forecasts) AS forecasts, sum(happened) AS happened
    FROM crossing_reliability
    GROUP BY experiment, basin, month, chance_pct, weather
),

crossings AS (
    SELECT
        experiment, basin,
        list(struct_pack(month, chance_pct, weather, forecasts, happened)) AS crossings
    FROM classes
    GROUP BY experiment, basin
),

bands AS (
    SELECT
        experiment, basin,
        list(struct_pack(month, days_ahead, weather, forecasts, coverage_80)) AS bands
    FROM (FROM band_score UNION ALL BY NAME FROM head_skill)
    GROUP BY experiment, basin
)

FROM replay_basis
LEFT JOIN horizons USING (experiment, basin)
LEFT JOIN crossings USING (experiment, basin)
LEFT JOIN bands USING (experiment, basin);
