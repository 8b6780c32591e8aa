-- One row per checked gauge: the size of its errors, and how they vary with the flow.
--
-- `sigma_m3s` is the standard deviation of the residuals. With Y the observed flow, Y′ the modelled
-- flow and ε = ln(Y/Y′), `k` and `m` fit the law ε² ≈ k·Y′^m. All are at the step checked.
CREATE OR REPLACE VIEW computed_gauge_error AS
WITH residuals AS MATERIALIZED (
    SELECT
        basin, model, residual_m3s, log_ratio,
        CASE WHEN log_ratio IS NOT NULL THEN ln(modelled_m3s) END AS log_flow
    FROM gauge_residual
    WHERE NOT (accepted OR gross)
),

exponents AS (
    SELECT basin, finite(regr_slope(2 * ln(abs(log_ratio)), log_flow)) AS m
    FROM residuals
    WHERE log_ratio <> 0
    GROUP BY basin
)

SELECT
    basin,
    sqrt(
        sum(residual_m3s * residual_m3s) / (
            count(*)
            - CASE WHEN model = 'multiple' THEN 3 WHEN model IN ('linear', 'sum') THEN 2 ELSE 1 END
        )
    ) AS sigma_m3s,
    sum(log_ratio * log_ratio) / sum(exp(m * log_flow)) AS k,
    m,
    count(*) - count(log_ratio) AS unfit_values,
    median(abs(log_ratio)) AS typical_error
FROM residuals
LEFT JOIN exponents USING (basin)
GROUP BY basin, model, m;
