-- One row per experiment, basin, system, month and lead: quantiles of the members' errors.
--
-- Each list holds the 10, 25, 50, 75 and 90 % quantiles, in mm/day. This view reads every member:
-- ask for one basin at a time.
CREATE OR REPLACE VIEW error_quantile AS
SELECT
    experiment, basin, system, month, lead,
    quantile_disc(error_mm, [0.1, 0.25, 0.5, 0.75, 0.9]) FILTER (event) AS quantiles,
    quantile_disc(error_mm, [0.1, 0.25, 0.5, 0.75, 0.9]) AS quantiles_all_days
FROM member_error
GROUP BY experiment, basin, system, month, lead;
