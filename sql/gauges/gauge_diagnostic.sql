-- One row per checked gauge: the three diagnostics of its residuals, and the interval's coverage.
--
-- Normality is judged by the size of the skewness and kurtosis, since thousands of values would
-- fail any formal test. `spread_m3s` and `coverage` each list two values: for the lower half of the
-- modelled flows, and for the upper half.
CREATE OR REPLACE VIEW gauge_diagnostic AS
WITH residuals AS (
    SELECT
        basin, suspect,
        observed_m3s - modelled_m3s AS residual,
        modelled_m3s > median(modelled_m3s) OVER (PARTITION BY basin) AS high,
        if(
            date - lag(date) OVER in_time <= if(step = 'day', 1, 31),
            lag(residual) OVER in_time,
            NULL
        ) AS previous
    FROM gauge_check
    WHERE NOT (accepted OR gross)
    WINDOW in_time AS (PARTITION BY basin ORDER BY date)
)

SELECT
    basin,
    [stddev_samp(residual) FILTER (NOT high), stddev_samp(residual) FILTER (high)] AS spread_m3s,
    finite(corr(residual, previous)) AS autocorrelation,
    finite(skewness(residual)) AS skewness,
    finite(kurtosis(residual)) AS kurtosis,
    [
        avg(CAST(NOT suspect AS INTEGER)) FILTER (NOT high),
        avg(CAST(NOT suspect AS INTEGER)) FILTER (high)
    ] AS coverage,
    ratio(spread_m3s[2], spread_m3s[1]) BETWEEN 1 / 1.5 AND 1.5 AS even_spread,
    abs(autocorrelation) < 0.3 AS independent,
    abs(skewness) < 0.5 AND abs(kurtosis) < 1 AS normal
FROM residuals
GROUP BY basin;
