-- One row per real forecast and 1, 2 or 4 weeks ahead: the likely level on that day.
--
-- It is the most severe that half of the members are in or beyond, and `probability` is their
-- share. If there is none, the threshold is NULL, and `probability` is the share above them all.
CREATE OR REPLACE VIEW level_outlook AS
WITH levels AS (
    SELECT
        *,
        [1, 2, 4][generate_subscripts(this_or_worse, 1)] AS ahead,
        unnest(this_or_worse) AS reached
    FROM forecast_level
)

SELECT
    experiment, basin, issue_date, CAST(ahead AS BIGINT) AS weeks, issue_date + 7 * ahead AS date,
    arg_max(threshold, severity) FILTER (2 * reached >= members) AS threshold,
    coalesce(max(severity) FILTER (2 * reached >= members), 0) AS severity,
    coalesce(arg_max(grade, severity) FILTER (2 * reached >= members), 0) AS grade,
    coalesce(min(reached) FILTER (2 * reached >= members), members - max(reached)) / members
        AS probability,
    bool_or(threshold_on(seasons, issue_date + 7 * ahead) IS NOT NULL) AS in_season,
    estimated
FROM levels
GROUP BY experiment, basin, issue_date, ahead, members, estimated;
