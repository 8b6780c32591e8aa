-- One row per real forecast and each of its first four weeks: the rain expected, and the usual.
--
-- Both are means. The usual rain is that of the weeks, in the record before the forecast, that
-- began within ten days of the same day of the year.
CREATE OR REPLACE VIEW forecast_rain AS
WITH days AS (
    SELECT
        experiment, basin, issue_date, date, (date - issue_date + 6) // 7 AS week,
        unnest(precip_mm) AS rain_mm,
        generate_subscripts(precip_mm, 1) AS scenario
    FROM forecast_day
),

scenarios AS (
    SELECT experiment, basin, issue_date, week, min(date) AS first_day, sum(rain_mm) AS total_mm
    FROM days
    GROUP BY experiment, basin, issue_date, week, scenario
    HAVING count(*) = 7
),

weeks AS (
    SELECT
        experiment, basin, issue_date, week, first_day,
        avg(total_mm) AS expected_mm,
        quantile_cont(total_mm, 0.1) AS q10_mm,
        quantile_cont(total_mm, 0.9) AS q90_mm
    FROM scenarios
    GROUP BY experiment, basin, issue_date, week, first_day
)

SELECT experiment, basin, issue_date, week, first_day, expected_mm, q10_mm, q90_mm,
    7 * avg(precip_mm) AS usual_mm
FROM weeks
JOIN observation USING (basin)
WHERE date <= issue_date AND (dayofyear(date) - dayofyear(first_day) + 375) % 365 < 27
GROUP BY ALL;
