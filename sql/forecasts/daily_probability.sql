-- One row per experiment, basin, issue date, threshold and day: the chance of being below it.
CREATE OR REPLACE VIEW daily_probability AS
WITH days AS (
    SELECT
        *,
        issue_date + CAST(generate_subscripts(daily, 1) AS INTEGER) AS date,
        unnest(daily) / members AS probability
    FROM forecast_level
)

SELECT
    experiment, basin, issue_date, threshold, severity, date, probability,
    threshold_on(seasons, date) IS NOT NULL AS in_season, estimated
FROM days;
