-- One row per experiment, basin and issue date with a scored hindcast: how many days are useful.
--
-- A day is useful if it is no further ahead than the HPUM of its month, and so are the days before.
-- A month that had no low flow takes the basin's HPUM.
CREATE OR REPLACE VIEW forecast_horizon AS
WITH months AS (
    SELECT
        experiment, basin, month, stale,
        coalesce(
            hpum_days,
            ratio(sum(hpum_days * low_flow_days) OVER own, sum(low_flow_days) OVER own)
        ) AS reach
    FROM hpum
    WINDOW own AS (PARTITION BY experiment, basin)
)

SELECT
    experiment, basin, issue_date,
    unbroken_run(date - issue_date, date - issue_date <= reach) AS useful_days,
    bool_or(months.stale) AS stale
FROM forecast_day
JOIN issued_forecast USING (experiment, basin, issue_date)
JOIN experiment USING (experiment)
JOIN months USING (experiment, basin)
WHERE month = month(date) AND reach IS NOT NULL
    -- A hindcast with other settings says nothing of this forecast.
    AND settings_match(experiment.settings, issued_forecast.settings)
GROUP BY experiment, basin, issue_date;
