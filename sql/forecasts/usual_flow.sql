-- One row per experiment, basin, issue date and day of the year: the flows seen up to the issue date.
--
-- These are the 10 and 90 % quantiles of the days within a week either side, in mm/day.
CREATE OR REPLACE VIEW usual_flow AS
SELECT
    experiment, basin, issue_date,
    (dayofyear(date) + shift + 365) % 366 + 1 AS day_of_year,
    quantile_disc(flow_mm, 0.1) AS q10_mm,
    quantile_disc(flow_mm, 0.9) AS q90_mm
FROM issued_forecast
JOIN trusted_observation USING (basin)
CROSS JOIN range(-7, 8) AS shifts (shift)
WHERE date <= issue_date
GROUP BY experiment, basin, issue_date, day_of_year;
