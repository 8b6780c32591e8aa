-- One row per experiment, basin, system and lead: error_quantile on the event days of all months.
CREATE OR REPLACE VIEW annual_error_quantile AS
SELECT
    experiment, basin, system, lead,
    quantile_disc(error_mm, [0.1, 0.25, 0.5, 0.75, 0.9]) AS quantiles
FROM member_error
WHERE event
GROUP BY experiment, basin, system, lead;
