-- One row per experiment, basin, issue date and day of the year: the flows seen up to the issue date.
--
-- These are the 10 and 90 % quantiles of the days within a week either side, in mm/day.
CREATE OR REPLACE VIEW usual_flow AS
WITH days AS (
    SELECT experiment, basin, issue_date, dayofyear(date) AS own_day, list(flow_mm) AS flows
    FROM issued_forecast
    JOIN trusted_observation USING (basin)
    WHERE date <= issue_date
    GROUP BY experiment, basin, issue_date, own_day
),

fortnights AS (
    SELECT
        experiment, basin, issue_date,
        (own_day + shift + 365) % 366 + 1 AS day_of_year,
        list_aggregate(flatten(list(flows)), 'quantile_disc', [0.1, 0.9]) AS bounds
    FROM days
    CROSS JOIN range(-7, 8) AS shifts (shift)
    GROUP BY experiment, basin, issue_date, day_of_year
)

SELECT experiment, basin, issue_date, day_of_year, bounds[1] AS q10_mm, bounds[2] AS q90_mm
FROM fortnights;
