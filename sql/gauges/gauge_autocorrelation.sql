-- One row per checked gauge and lag, of up to 30 steps: the autocorrelation of its residuals.
CREATE OR REPLACE VIEW gauge_autocorrelation AS
WITH residuals AS (
    SELECT
        basin, residual_m3s,
        if(step = 'day', date - DATE '1970-01-01', 12 * year(date) + month(date)) AS position
    FROM gauge_residual
    WHERE NOT (accepted OR gross)
),

shifted AS (
    SELECT basin, lag, position + lag AS position, residual_m3s AS earlier
    FROM residuals
    CROSS JOIN generate_series(1, 30) AS lags (lag)
)

SELECT basin, lag, finite(corr(residual_m3s, earlier)) AS autocorrelation
FROM shifted
JOIN residuals USING (basin, position)
GROUP BY basin, lag;
