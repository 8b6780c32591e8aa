-- One row per real forecast, each of the two worst earlier years, and day of that year's flow.
--
-- The days are the 6 weeks before the issue date and the 12 after, moved to the forecast's own
-- year. The worst year is the one whose lowest quarter of those days was lowest.
CREATE OR REPLACE VIEW past_drought AS
WITH days AS (
    SELECT
        experiment, basin, issue_date, flow_mm, estimated,
        CAST(round((issue_date + 21 - date) / 365.25) AS INTEGER) AS years_ago,
        CAST(date + to_years(years_ago) AS DATE) AS same_day
    FROM believed_flow
    WHERE years_ago > 0 AND same_day - issue_date BETWEEN -42 AND 84 AND NOT is_leap_day(date)
),

years AS (
    SELECT
        experiment, basin, issue_date, estimated, year(issue_date) - years_ago AS year,
        row_number() OVER (
            PARTITION BY experiment, basin, issue_date
            ORDER BY quantile_cont(flow_mm, 0.25), avg(flow_mm), years_ago
        ) AS rank,
        list({'date': same_day, 'flow_mm': flow_mm}) AS flows
    FROM days
    GROUP BY experiment, basin, issue_date, estimated, years_ago
    HAVING count(*) >= 100
)

SELECT experiment, basin, issue_date, rank, year, unnest(flows, recursive := true), estimated
FROM years
WHERE rank <= 2;
