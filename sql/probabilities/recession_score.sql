-- One row per experiment, basin and lead: the hindcast beside a recession from the day's flow.
--
-- The recession is that of `replay_outcome`. Scores are fair CRPS, on one issue day a week.
CREATE OR REPLACE VIEW recession_score AS
WITH days AS (
    SELECT
        experiment, basin, target_date, crps, observed_mm,
        greatest(avg(observed_mm) OVER (PARTITION BY experiment, basin) / 100, 1e-9) AS offset_mm
    FROM target_day
    JOIN usable_score USING (experiment, basin)
),

issues AS (
    SELECT
        experiment, basin, date, flow_mm,
        CAST(unnest(range(1, leads + 1)) AS SMALLINT) AS lead,
        date + CAST(unnest(range(1, leads + 1)) * target_period AS INTEGER) AS target_date
    FROM trusted_observation
    JOIN usable_score USING (basin)
    JOIN lowflow_setting USING (experiment)
    WHERE dayofyear(date) % 7 = 4 AND flow_mm IS NOT NULL
),

starts AS (
    SELECT
        *,
        recession_start(
            flow_mm + offset_mm,
            regr_slope(ln(observed_mm + offset_mm), ln(flow_mm + offset_mm)) OVER four_weeks
        ) AS start
    FROM issues
    JOIN days USING (experiment, basin, target_date)
    WINDOW four_weeks AS (PARTITION BY experiment, basin, lead, dayofyear(date) // 28)
),

-- Sorting a window's list would sort it again for every year.
same_days AS (
    SELECT
        experiment, basin, lead,
        list_sort(list(change)) AS changes,
        list({'target_date': target_date, 'crps': crps, 'start': start, 'change': change}) AS years
    FROM (SELECT *, (observed_mm + offset_mm) / start AS change FROM starts)
    GROUP BY experiment, basin, lead, dayofyear(date)
    HAVING count(*) > 2
),

recessions AS (
    SELECT
        experiment, basin, lead, target_date, crps,
        start * other_years_crps(changes, change) AS crps_recession
    FROM (SELECT experiment, basin, lead, changes, unnest(years, recursive := true) FROM same_days)
),

leads AS (
    SELECT
        experiment, basin, CAST(lead AS BIGINT) AS lead,
        avg(forecast.crps) AS crps,
        avg(recessions.crps) AS crps_climatology,
        avg(recessions.crps_recession) AS crps_recession
    FROM recessions
    JOIN forecast_statistic AS forecast USING (experiment, basin, target_date, lead)
    GROUP BY experiment, basin, lead
)

SELECT
    *,
    skill(crps_recession, crps_climatology, 0) AS recession_crpss,
    skill(crps, crps_recession, 0) AS skill_recession
FROM leads;
