-- One row per checked gauge: σ, and the law ε² ≈ k·Y′^m of ε = ln(Y/Y′), at the step checked.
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
