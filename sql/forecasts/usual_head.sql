-- One row per real forecast of a well and calendar month: the heads seen up to the issue date.
--
-- These are the 10 and 90 % quantiles of that month's mean heads, in m. So a year counts once,
-- however often it was read.
CREATE OR REPLACE VIEW usual_head AS
WITH years AS (
    SELECT experiment, basin, issue_date, month(date) AS month, avg(head_m) AS head_m
    FROM issued_forecast
    JOIN trusted_observation USING (basin)
    WHERE date <= issue_date AND head_m IS NOT NULL
    GROUP BY experiment, basin, issue_date, year(date), month(date)
)

SELECT
    experiment, basin, issue_date, month,
    quantile_cont(head_m, 0.1) AS q10_m, quantile_cont(head_m, 0.9) AS q90_m
FROM years
GROUP BY experiment, basin, issue_date, month;
