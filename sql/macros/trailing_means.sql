-- The rows of `members`, as means over each length that their basin's thresholds use.
--
-- Each row has the mean flow of the `days` days that end on its date. Days up to the issue date
-- take the observed flow, and are left out of the mean if it is missing.
CREATE OR REPLACE MACRO trailing_means(members) AS TABLE
WITH lengths AS NOT MATERIALIZED (
    SELECT DISTINCT basin, days FROM threshold_season WHERE days > 1
),

observed AS (
    SELECT
        experiment, basin, issue_date, days, issue_date + CAST(ahead AS INTEGER) AS date,
        sum(flow_mm) AS total_mm, count(*) AS counted
    FROM (
        SELECT *, unnest(range(1, days - (issue_date - date))) AS ahead
        FROM believed_flow JOIN lengths USING (basin)
        WHERE issue_date - date < days
    )
    GROUP BY experiment, basin, issue_date, days, ahead
)

SELECT experiment, basin, issue_date, position, 1 AS days, date, member, flow_mm
FROM query_table(members)

UNION ALL

SELECT
    experiment, basin, issue_date, position, days, date, member,
    (sum(flow_mm) OVER trailing_days + coalesce(total_mm, 0))
        / (least(days, date - issue_date) + coalesce(counted, 0))
FROM query_table(members)
JOIN lengths USING (basin)
LEFT JOIN observed USING (experiment, basin, issue_date, days, date)
WINDOW trailing_days AS (
    PARTITION BY experiment, basin, issue_date, position, days, member
    ORDER BY date ROWS days - 1 PRECEDING
);
