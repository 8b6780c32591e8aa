-- One row per checked gauge and date: its flow, the model's, and the leverage h of that date.
CREATE OR REPLACE VIEW gauge_residual AS
SELECT
    gauge.basin, gauge.model, gauge.step, date, accepted, gross,
    y AS observed_m3s,
    a * x + b * z + intercept AS modelled_m3s,
    observed_m3s - modelled_m3s AS residual_m3s,
    CASE WHEN y > 0 AND modelled_m3s > 0 THEN ln(y / modelled_m3s) END AS log_ratio,
    leverage[1]
    + leverage[4] * (x - leverage[2]) * (x - leverage[2])
    + leverage[5] * (x - leverage[2]) * (z - leverage[3])
    + leverage[6] * (z - leverage[3]) * (z - leverage[3]) AS h
FROM gauge_comparison AS gauge
JOIN gauge_pair USING (basin, step)
JOIN gauge_fit AS fit
    ON fit.basin = gauge.basin AND fit.model = gauge.model AND fit.step = fit_step;
