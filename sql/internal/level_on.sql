-- `current_level` as it reads on a later day: the flow may be old by then, or a season have begun.
CREATE OR REPLACE MACRO internal.level_on(read_on) AS TABLE
WITH passed AS (
    SELECT
        experiment, basin, issue_date, threshold, severity, grade,
        min(date) FILTER (enter_after = 1 AND is_below(flow_mm, threshold_on(seasons, date))) AS since
    FROM (
        SELECT *, issue_date + unnest([1, 2, 3, 4, 5, 6, 7]) AS date FROM forecast_level
        WHERE last_flow_day IS NOT NULL
    )
    WHERE date <= read_on AND threshold_on(seasons, date) IS NOT NULL
    GROUP BY experiment, basin, issue_date, threshold, severity, grade
),

later AS (
    SELECT
        experiment, basin, issue_date, true AS in_season,
        arg_max({threshold: threshold, severity: severity, grade: grade, since: since}, severity)
            FILTER (since IS NOT NULL) AS worst
    FROM passed
    GROUP BY experiment, basin, issue_date
)

SELECT
    experiment, basin, issue_date,
    CASE
        WHEN read_on - last_flow_day > recent_days OR state = 'no recent flow' THEN 'no recent flow'
        WHEN worst.severity > severity THEN 'below'
        WHEN dry_since IS NOT NULL AND (state = 'above' OR (state = 'out of season' AND in_season))
            THEN 'no recent flow'
        WHEN state = 'out of season' AND in_season THEN internal.unpassed(gauge_doubt)
        ELSE state
    END AS state,
    unnest(if(
        worst.severity > severity,
        worst,
        {threshold: threshold, severity: severity, grade: grade, since: since}
    ))
FROM current_level
JOIN (SELECT experiment, basin, issue_date, gauge_doubt FROM issued_forecast)
    USING (experiment, basin, issue_date)
LEFT JOIN later USING (experiment, basin, issue_date)
LEFT JOIN internal.dry_on(read_on) USING (basin);
