-- One row per experiment and replayed basin: what a forecast copies into `replay_summary`.
CREATE OR REPLACE VIEW computed_replay_summary AS
WITH horizons AS (
    SELECT experiment, basin, list(struct_pack(month, useful_days, basis, weather)) AS horizons
    FROM internal.replay_horizon_of('internal.replayed_basin')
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
        list(struct_pack(month, days_ahead, weather, forecasts, coverage_80)) AS bands,
        list(struct_pack(
            month, days_ahead, weather, forecasts, coverage_80,
            crps, crps_climatology, crps_recession, skill_climatology, skill_recession
        )) FILTER (is_river) AS band_scores
    FROM (
        SELECT *, true AS is_river FROM internal.band_score_of('internal.replayed_basin')
        UNION ALL BY NAME
        FROM head_skill
    )
    GROUP BY experiment, basin
),

chances AS (
    SELECT
        experiment, basin,
        list(struct_pack(
            threshold, severity, month, days_ahead, forecasts, expected, happened, scored,
            brier, brier_climatology, brier_recession, skill_climatology, skill_recession
        )) AS crossing_scores
    FROM chance_scores('lowest')
    GROUP BY experiment, basin
)

FROM replay_basis
LEFT JOIN horizons USING (experiment, basin)
LEFT JOIN crossings USING (experiment, basin)
LEFT JOIN bands USING (experiment, basin)
LEFT JOIN chances USING (experiment, basin);
