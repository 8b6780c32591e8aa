-- One row per experiment, replayed well, month of issue, days ahead and weather: its scores.
--
-- The CRPS are in metres. To pool rows, weight them and `coverage_80` by `forecasts`.
CREATE OR REPLACE VIEW head_skill AS
WITH months AS (
    SELECT
        experiment, basin, month(issue_date) AS month, days_ahead, weather,
        count(*) AS forecasts,
        avg(CAST(CAST(observed_m AS FLOAT) BETWEEN q10_m AND q90_m AS INTEGER)) AS coverage_80,
        avg(crps) AS crps,
        avg(crps_climatology) AS crps_climatology,
        avg(crps_persistence) AS crps_persistence
    FROM head_replay
    JOIN usable_step USING (experiment, basin)
    WHERE step = 'verify'
    GROUP BY experiment, basin, month(issue_date), days_ahead, weather
)

SELECT
    *,
    skill(crps, crps_climatology, 0) AS skill_climatology,
    skill(crps, crps_persistence, 0) AS skill_persistence
FROM months;
