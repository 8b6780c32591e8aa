-- One row per experiment, basin, issue date, threshold and week: the chance that its mean is below.
--
-- Week 1 is the seven days after the issue date. A last, shorter week is left out.
CREATE OR REPLACE VIEW weekly_probability AS
WITH weeks AS (
    SELECT
        experiment, basin, issue_date, member,
        (date - issue_date + 6) // 7 AS week,
        min(date) AS first_day,
        avg(flow_mm) AS mean_mm
    FROM forecast_member
    GROUP BY experiment, basin, issue_date, member, week
    HAVING count(*) = 7
)

SELECT
    experiment, basin, issue_date, threshold, severity, week, first_day,
    avg(CAST(is_below(mean_mm, threshold_mm) AS INTEGER)) AS probability
FROM weeks
JOIN forecast_threshold USING (experiment, basin, issue_date)
GROUP BY experiment, basin, issue_date, threshold, severity, week, first_day;
