-- One row per real forecast and 1 or 3 months ahead: the chance of each class of mean flow.
--
-- The mean is that of the 30 or 90 days up to `last_day`, at the gauge. `chances` has seven classes,
-- the lowest first, parted at the 10, 20, 40, 60, 80 and 90 % quantiles of the same days in the
-- reference years. `years` counts those, without the forecast's own and any that lacks over a tenth
-- of the days. A mean on a boundary takes the lower class, so a dry river is in the lowest.
-- `chance_low` is that of the two lowest classes, which is 20 % in an ordinary year.
--
-- Without chances, `reason` is 'forecast too short', 'record too short' (under 15 years) or
-- 'no members'. `stale` tells that the observations which the forecast began from have changed.
-- If `estimated`, the classes are those of the estimates, whose lasting error then cancels out.
CREATE OR REPLACE VIEW flow_outlook AS
WITH spans AS NOT MATERIALIZED (
    SELECT experiment, basin, issue_date, stale, estimated, unnest([1, 3]) AS months
    FROM issued_forecast ANTI JOIN internal.well USING (basin)
),

same_days AS (
    SELECT
        experiment, basin, issue_date, flow_mm,
        CAST(round((date - issue_date - 45) / 365.25) AS INTEGER) AS years_later,
        CAST(issue_date + to_years(years_later) AS DATE) AS eve,
        date - eve AS ahead
    FROM issued_forecast
    JOIN internal.flow_or_estimate USING (basin)
    -- A rough test first, since the exact one is slow.
    WHERE (4 * (date - issue_date + 2) + 1461000) % 1461 < 4 * 95 AND flow_mm IS NOT NULL
),

years AS (
    SELECT
        experiment, basin, issue_date,
        unnest([1, 3]) AS months,
        unnest([
            if(count(*) FILTER (ahead <= 30) >= 27, avg(flow_mm) FILTER (ahead <= 30), NULL),
            if(count(*) >= 81, avg(flow_mm), NULL)
        ]) AS mean_mm
    FROM same_days
    WHERE ahead BETWEEN 1 AND 90 AND years_later <> 0
    GROUP BY experiment, basin, issue_date, eve
    HAVING internal.in_reference(eve + 1)
),

usual AS (
    SELECT
        experiment, basin, issue_date, months, count(*) AS years, list_sort(list(mean_mm)) AS means
    FROM years
    WHERE mean_mm IS NOT NULL
    GROUP BY experiment, basin, issue_date, months
),

days AS (
    SELECT
        experiment, basin, issue_date, date - issue_date AS ahead,
        generate_subscripts(members, 1) AS member, unnest(members) AS flow_mm
    FROM forecast_day
    WHERE date <= issue_date + 90
),

members AS (
    SELECT
        experiment, basin, issue_date, member, max(ahead) AS reach,
        unnest([1, 3]) AS months,
        unnest([avg(if(ahead <= 30, flow_mm, NULL)), avg(flow_mm)]) AS mean_mm
    FROM days
    GROUP BY experiment, basin, issue_date, member
),

ensembles AS (
    SELECT
        experiment, basin, issue_date, months, min(reach) AS reach,
        list(mean_mm / coalesce(member_errors[member], 1)) AS member_means
    FROM members
    JOIN issued_forecast USING (experiment, basin, issue_date)
    GROUP BY experiment, basin, issue_date, months
),

classed AS (
    SELECT
        experiment, basin, issue_date, months, stale, estimated,
        coalesce(years, 0) AS years,
        CASE
            WHEN reach IS NULL THEN 'no members'
            WHEN reach < 30 * months THEN 'forecast too short'
            WHEN coalesce(years, 0) < internal.fewest_years() THEN 'record too short'
        END AS reason,
        -- Members have single precision, which must not break a tie.
        [plotting_quantile(means, tenths) * (1 + 1e-6) FOR tenths IN [1, 2, 4, 6, 8, 9]] AS bounds,
        if(reason IS NULL, list_transform(
            member_means, lambda mean: len(list_filter(bounds, lambda bound: bound < mean))
        ), NULL) AS classes
    FROM spans
    LEFT JOIN usual USING (experiment, basin, issue_date, months)
    LEFT JOIN ensembles USING (experiment, basin, issue_date, months)
)

SELECT
    experiment, basin, issue_date, months, issue_date + 30 * months AS last_day,
    CAST(if(reason IS NULL, list_transform(
        range(7), lambda class: len(list_filter(classes, lambda its_class: its_class = class)) / len(classes)
    ), NULL) AS DOUBLE[7]) AS chances,
    len(list_filter(classes, lambda its_class: its_class < 2)) / len(classes) AS chance_low,
    years, reason, stale, estimated
FROM classed;
