-- One row per experiment, basin, issue date, threshold and week: the chance that its mean is below.
--
-- Week 1 is the seven days after the issue date. A last, shorter week is left out. For a threshold
-- on a mean of more than seven days, that mean is taken on the week's last day. If the season
-- changes during a week, the higher of the threshold's two flows applies.
CREATE OR REPLACE VIEW weekly_probability AS
WITH weeks AS (
    SELECT *, generate_subscripts(weekly, 1) AS week, unnest(weekly) / members AS probability
    FROM forecast_level
)

SELECT
    experiment, basin, issue_date, threshold, severity, week,
    issue_date + CAST(7 * week - 6 AS INTEGER) AS first_day,
    probability,
    list_bool_or([threshold_on(seasons, first_day + day) IS NOT NULL FOR day IN [0, 1, 2, 3, 4, 5, 6]])
        AS in_season,
    estimated
FROM weeks;
