-- One row per experiment, basin, issue date and day: quantiles of the members, in mm/day.
CREATE OR REPLACE VIEW forecast_quantile AS
WITH days AS (
    SELECT experiment, basin, issue_date, date, no_rain_mm, list_sort(members) AS sorted
    FROM forecast_day
)

SELECT
    experiment, basin, issue_date, date, no_rain_mm,
    sample_quantile(sorted, 0.1) AS q10_mm,
    sample_quantile(sorted, 0.25) AS q25_mm,
    sample_quantile(sorted, 0.5) AS q50_mm,
    sample_quantile(sorted, 0.75) AS q75_mm,
    sample_quantile(sorted, 0.9) AS q90_mm
FROM days;
