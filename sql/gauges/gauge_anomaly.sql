-- One row per checked gauge and date: how unusual its error is for a flow of that size.
--
-- `anomaly` is ε = ln(Y/Y′), less its median among like flows, in robust standard deviations. The
-- model's own bias at low flows and the record's worst errors would otherwise hide a modest shift.
CREATE OR REPLACE VIEW gauge_anomaly AS
WITH errors AS NOT MATERIALIZED (
    SELECT
        basin, step, date, observed_m3s, modelled_m3s, suspect,
        -- A flow of zero counts as a hundredth of the model's.
        ln(greatest(observed_m3s / modelled_m3s, 0.01)) AS error
    FROM gauge_check
    WHERE modelled_m3s > 0 AND NOT accepted
),

-- Ten classes of flow; one where each would have under sixty values.
deciles AS (
    SELECT
        basin,
        if(
            count(*) < 600,
            [],
            quantile_disc(modelled_m3s, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
        ) AS bounds
    FROM errors
    GROUP BY basin
),

centred AS (
    SELECT
        errors.*,
        error - median(error) OVER (PARTITION BY basin, count_below(bounds, modelled_m3s)) AS excess
    FROM errors
    JOIN deciles USING (basin)
)

SELECT
    basin, step, date, observed_m3s, modelled_m3s, suspect, error,
    -- No gauge is better than 1 %.
    excess / greatest(1.4826 * median(abs(excess)) OVER (PARTITION BY basin), 0.01) AS anomaly
FROM centred;
