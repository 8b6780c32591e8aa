-- One row per real forecast of a well and day of the year: the heads seen up to the issue date.
--
-- These are the 10 and 90 % quantiles of the years' mean heads within 15 days either side, in m. A
-- year counts once, however often it was read.
CREATE OR REPLACE VIEW usual_head AS
WITH years AS (
    SELECT experiment, basin, issue_date, dayofyear(day) AS day_of_year, avg(head_m) AS head_m
    FROM (
        SELECT experiment, basin, issue_date, head_m, date + CAST(unnest(range(-15, 16)) AS INTEGER) AS day
        FROM issued_forecast
        JOIN trusted_observation USING (basin)
        WHERE date <= issue_date AND head_m IS NOT NULL
    )
    GROUP BY experiment, basin, issue_date, day
)

SELECT
    experiment, basin, issue_date, day_of_year,
    quantile_cont(head_m, 0.1) AS q10_m, quantile_cont(head_m, 0.9) AS q90_m
FROM years
GROUP BY experiment, basin, issue_date, day_of_year;
