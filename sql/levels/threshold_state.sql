-- One row per real forecast and threshold: whether the river is below it now, and since when.
--
-- `flow_mm` is the mean that the threshold applies to, up to the last believed flow, and
-- `days_observed` how many of its days have one. Days without a flow do not end a spell below.
CREATE OR REPLACE VIEW threshold_state AS
WITH means AS (
    SELECT
        experiment, basin, issue_date, threshold, named, severity, grade, days, date,
        avg(flow_mm) OVER trailing_days AS mean_mm,
        count(*) OVER trailing_days AS observed,
        -- The last flow is held to what is in force on the issue date.
        threshold_on(seasons, if(date = max(date) OVER own, issue_date, date)) AS bound
    FROM believed_flow
    JOIN forecast_threshold USING (experiment, basin, issue_date)
    WHERE issue_date - date < 1000
    WINDOW
        own AS (PARTITION BY experiment, basin, issue_date, threshold),
        trailing_days AS (own ORDER BY date - issue_date RANGE days - 1 PRECEDING)
),

spells AS (
    SELECT
        *,
        max(date) FILTER (bound IS NULL OR NOT is_below(mean_mm, bound))
            OVER (PARTITION BY experiment, basin, issue_date, threshold) AS last_above
    FROM means
)

SELECT
    experiment, basin, issue_date, threshold, named, severity, grade, days,
    max(date) AS last_flow_day,
    arg_max(mean_mm, date) AS flow_mm,
    arg_max(observed, date) AS days_observed,
    arg_max(bound IS NOT NULL, date) AS in_season,
    min(date) FILTER (last_above IS NULL OR date > last_above) AS since,
    since IS NOT NULL AS below
FROM spells
GROUP BY experiment, basin, issue_date, threshold, named, severity, grade, days;
