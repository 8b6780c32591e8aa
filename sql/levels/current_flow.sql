-- One row per real forecast: its last believed flow, the trend, and how rare it is for the date.
--
-- `change` compares the last three days with the same three a week before. `years` counts the
-- earlier years, and `years_as_low` those whose mean flow was as low or lower in the week that ends
-- on the same date.
CREATE OR REPLACE VIEW current_flow AS
WITH days AS (
    SELECT *, max(date) OVER (PARTITION BY experiment, basin, issue_date) AS last_flow_day
    FROM believed_flow
),

weeks AS (
    SELECT
        experiment, basin, issue_date, last_flow_day, estimated,
        round((last_flow_day - date) / 365.25) AS years_ago,
        avg(flow_mm) FILTER (days_until(date, calendar_day(last_flow_day)) < 7) AS week_mm,
        arg_max(flow_mm, date) AS flow_mm,
        avg(flow_mm) FILTER (last_flow_day - date < 3) AS lately_mm,
        avg(flow_mm) FILTER (last_flow_day - date BETWEEN 7 AND 9) AS before_mm
    FROM days
    WHERE days_until(date, calendar_day(last_flow_day)) < 10
    GROUP BY experiment, basin, issue_date, last_flow_day, estimated, years_ago
)

SELECT
    experiment, basin, issue_date, now.last_flow_day, now.flow_mm,
    ratio(now.lately_mm, now.before_mm) - 1 AS change,
    CASE
        WHEN now.flow_mm = 0 THEN 'dry'
        WHEN now.lately_mm < 0.95 * now.before_mm THEN 'falling'
        WHEN now.lately_mm > 1.05 * now.before_mm THEN 'rising'
        WHEN now.before_mm IS NOT NULL THEN 'steady'
    END AS trend,
    count(past.week_mm) AS years,
    count(*) FILTER (past.week_mm <= now.week_mm * (1 + 1e-9)) AS years_as_low,
    now.estimated
FROM (FROM weeks WHERE years_ago = 0) AS now
LEFT JOIN (FROM weeks WHERE years_ago > 0) AS past USING (experiment, basin, issue_date)
GROUP BY
    experiment, basin, issue_date, now.last_flow_day, now.flow_mm, now.lately_mm, now.before_mm,
    now.estimated;
