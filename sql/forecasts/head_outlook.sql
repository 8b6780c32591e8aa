-- One row per real forecast of a well and 1, 3 or 6 months ahead: the chance of each class of head.
--
-- The columns are those of `flow_outlook`. The head is that of `last_day`, and each reference year
-- lends its reading nearest to the same date, if it has one within 20 days.
CREATE OR REPLACE VIEW head_outlook AS
WITH spans AS NOT MATERIALIZED (
    SELECT experiment, basin, issue_date, stale, months, issue_date + 30 * months AS last_day
    FROM issued_forecast SEMI JOIN internal.well USING (basin), unnest([1, 3, 6]) AS ahead (months)
),

readings AS (
    SELECT
        experiment, basin, issue_date, months, date, head_m,
        round((date - last_day) / 365.25) AS years_later,
        abs(date - last_day - 365.25 * years_later) AS days_away
    FROM spans
    JOIN trusted_observation USING (basin)
    WHERE head_m IS NOT NULL AND internal.in_reference(date)
),

years AS (
    SELECT
        experiment, basin, issue_date, months, years_later, arg_min(head_m, (days_away, date)) AS head_m
    FROM readings
    WHERE years_later <> 0 AND days_away <= 20
    GROUP BY experiment, basin, issue_date, months, years_later
),

usual AS (
    SELECT
        experiment, basin, issue_date, months, count(*) AS years, list_sort(list(head_m)) AS heads
    FROM years
    GROUP BY experiment, basin, issue_date, months
),

classed AS (
    SELECT
        experiment, basin, issue_date, months, last_day, stale, coalesce(usual.years, 0) AS years,
        CASE
            WHEN members IS NULL THEN 'forecast too short'
            WHEN coalesce(usual.years, 0) < internal.fewest_years() THEN 'record too short'
        END AS reason,
        [plotting_quantile(heads, tenths) FOR tenths IN [1, 2, 4, 6, 8, 9]] AS bounds,
        if(reason IS NULL, list_transform(
            members, lambda head: len(list_filter(bounds, lambda bound: bound < head))
        ), NULL) AS classes
    FROM spans
    LEFT JOIN usual USING (experiment, basin, issue_date, months)
    LEFT JOIN (SELECT experiment, basin, issue_date, date AS last_day, members FROM forecast_day)
        USING (experiment, basin, issue_date, last_day)
)

SELECT
    experiment, basin, issue_date, months, last_day,
    CAST(if(reason IS NULL, list_transform(
        range(7), lambda class: len(list_filter(classes, lambda its_class: its_class = class)) / len(classes)
    ), NULL) AS DOUBLE[7]) AS chances,
    len(list_filter(classes, lambda its_class: its_class < 2)) / len(classes) AS chance_low,
    years, reason, stale
FROM classed;
