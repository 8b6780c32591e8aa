-- One row per experiment, basin, issue date and day of the year: the flows seen up to the issue date.
--
-- These are the 10 and 90 % quantiles of the days within a week either side, in mm/day.
CREATE OR REPLACE VIEW usual_flow AS
WITH flows AS (
    SELECT experiment, basin, issue_date, dayofyear(date) AS own_day, flow_mm
    FROM issued_forecast
    JOIN internal.flow_or_estimate USING (basin)
    ANTI JOIN internal.well USING (basin)
    WHERE date <= issue_date
),

fortnights AS (
    SELECT day_of_year, (day_of_year + shift + 365) % 366 + 1 AS own_day
    FROM range(1, 367) AS days (day_of_year), range(-7, 8) AS shifts (shift)
),

ranges AS (
    SELECT experiment, basin, issue_date, day_of_year, quantile_disc(flow_mm, [0.1, 0.9]) AS bounds
    FROM flows
    JOIN fortnights USING (own_day)
    GROUP BY experiment, basin, issue_date, day_of_year
)

SELECT
    experiment, basin, issue_date, day_of_year, bounds[1] AS q10_mm, bounds[2] AS q90_mm,
    basin IN (FROM internal.stream) AS estimated
FROM ranges;
