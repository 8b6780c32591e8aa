-- The thresholds of each experiment, river and issue date in a table. Severity 1 is the mildest.
--
-- A basin without named thresholds gets the 20, 10 and 5 % quantiles of its daily flows up to the
-- issue date, less any zeros that are in doubt. If two of these are equal, only the milder is kept.
-- Named thresholds are those of the latest order; `forecast_threshold` has each day's own.
-- Out of season, `threshold_mm` is the flow of the season that comes next.
CREATE OR REPLACE MACRO thresholds_on(issues) AS TABLE
WITH unnamed AS NOT MATERIALIZED (
    SELECT experiment, basin, issue_date FROM query_table(issues)
    ANTI JOIN named_threshold USING (basin) ANTI JOIN internal.well USING (basin)
),

every_kind AS (
    FROM internal.quantile_threshold('unnamed')

    UNION ALL

    SELECT
        experiment, basin, issue_date, name, true, severity,
        arg_min(flow_mm, (
            NOT within_season(calendar_day(issue_date), first_day, last_day),
            days_until(issue_date, first_day)
        )),
        grade, max(days),
        list({'first_day': first_day, 'last_day': last_day, 'flow_mm': flow_mm} ORDER BY first_day)
    FROM (SELECT experiment, basin, issue_date FROM query_table(issues))
    JOIN threshold_season USING (basin)
    JOIN threshold_grade USING (basin, name)
    WHERE flow_mm IS NOT NULL
    GROUP BY experiment, basin, issue_date, name, severity, grade
)

SELECT
    experiment, basin, issue_date, threshold, named, severity, threshold_mm,
    to_m3s(threshold_mm, area_km2) AS threshold_m3s,
    grade, days, seasons
FROM every_kind
JOIN basin USING (basin);
