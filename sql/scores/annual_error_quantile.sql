-- One row per experiment, basin, system and lead: error_quantile on the event days of all months.
CREATE OR REPLACE VIEW annual_error_quantile AS
SELECT
    experiment, basin, system, lead,
    -- Single precision is that of the members, and is ranked a third faster.
    CAST(quantile_disc(CAST(error_mm AS FLOAT), [0.1, 0.25, 0.5, 0.75, 0.9]) AS DOUBLE[])
        AS quantiles
FROM member_error
WHERE event
GROUP BY experiment, basin, system, lead;
