-- One row per experiment, well, issue date and day: quantiles of the members, in metres.
CREATE OR REPLACE VIEW head_quantile AS
SELECT
    experiment, basin, issue_date, date, no_rain AS no_rain_m,
    q[1] AS q10_m, q[2] AS q25_m, q[3] AS q50_m, q[4] AS q75_m, q[5] AS q90_m
FROM internal.day_quantile
SEMI JOIN internal.well USING (basin);
