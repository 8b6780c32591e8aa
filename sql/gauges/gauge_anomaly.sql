-- One row per checked gauge and date: how unusual its error is for a flow of that size.
--
-- `anomaly` is ε = ln(Y/Y′), less its median among flows of a similar size, in robust standard
-- deviations. Otherwise the model's own bias at low flows, and the record's worst errors, would
-- hide a modest shift.
CREATE OR REPLACE VIEW gauge_anomaly AS
WITH errors AS (
    SELECT
        basin, step, date, observed_m3s, modelled_m3s, suspect,
        bounded_log_ratio(observed_m3s, modelled_m3s) AS error,
        -- Ten classes of flow, or a single class if each would have under sixty values.
        if(count(*) OVER gauge < 600, 1, ntile(10) OVER (gauge ORDER BY modelled_m3s, date))
            AS class
    FROM gauge_check
    WHERE modelled_m3s > 0 AND NOT accepted
    WINDOW gauge AS (PARTITION BY basin)
),

centred AS (
    SELECT *, error - median(error) OVER (PARTITION BY basin, class) AS excess FROM errors
)

SELECT
    basin, step, date, observed_m3s, modelled_m3s, suspect, error,
    -- The standard deviation is taken as at least 1 %, since no gauge is more precise than that.
    excess / greatest(1.4826 * median(abs(excess)) OVER (PARTITION BY basin), 0.01) AS anomaly
FROM centred;
