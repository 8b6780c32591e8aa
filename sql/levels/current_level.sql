-- One row per experiment, basin and issue date: the most severe threshold now passed, or NULL.
--
-- A gauge is in doubt if it is stuck or has risen without cause. Under 'no recent flow', `threshold`
-- is the one that the old value had passed.
CREATE OR REPLACE VIEW current_level AS
WITH worst AS (
    SELECT
        experiment, basin, issue_date,
        max(last_flow_day) AS last_flow_day,
        max(recent_days) AS recent_days,
        bool_or(in_season) AS in_season,
        arg_max(threshold, severity) FILTER (below) AS threshold,
        arg_max(grade, severity) FILTER (below) AS grade,
        arg_max(since, severity) FILTER (below) AS since,
        max(severity) FILTER (below) AS severity
    FROM threshold_state
    GROUP BY experiment, basin, issue_date
)

SELECT
    experiment, basin, issue_date, threshold,
    coalesce(severity, 0) AS severity,
    coalesce(grade, 0) AS grade,
    CASE
        WHEN coalesce(issue_date - last_flow_day > recent_days, true) THEN 'no recent flow'
        WHEN threshold IS NOT NULL THEN 'below'
        WHEN in_season THEN internal.unpassed(if(is_dry, 'dry well', gauge_doubt))
        ELSE 'out of season'
    END AS state,
    since, last_flow_day, recent_days, estimated
FROM (
    SELECT
        experiment, issued.basin, issue_date, gauge_doubt, estimated, dry.basin IS NOT NULL AS is_dry
    FROM issued_forecast AS issued
    LEFT JOIN internal.dry_day AS dry ON dry.basin = issued.basin AND issue_date BETWEEN date AND until
)
LEFT JOIN worst USING (experiment, basin, issue_date);
