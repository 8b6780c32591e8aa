-- One row per checked gauge and date: its flow, the model's interval, and whether it lies outside.
--
-- `lower_m3s` and `upper_m3s` bound the kind of interval that was chosen. `departure` is in
-- standard deviations. Where the modelled flow is at or below zero, there is no heteroscedastic
-- interval.
CREATE OR REPLACE VIEW gauge_check AS
WITH laws AS (
    SELECT basin, interval_kind, sigma_m3s, k, m, normal_quantile((1 + level) / 2) AS z
    FROM gauge_comparison
    JOIN gauge_error USING (basin)
),

spreads AS (
    SELECT
        *,
        sigma_m3s * sqrt(1 + h) AS classic,
        CASE WHEN modelled_m3s > 0 THEN sqrt(k * modelled_m3s ** m) END AS relative,
        bounded_log_ratio(observed_m3s, modelled_m3s) AS bounded_ratio
    FROM gauge_residual
    JOIN laws USING (basin)
)

SELECT
    basin, model, step, date, observed_m3s, modelled_m3s,
    modelled_m3s * exp(-z * relative) AS relative_lower_m3s,
    modelled_m3s * exp(z * relative) AS relative_upper_m3s,
    modelled_m3s - z * classic AS classic_lower_m3s,
    modelled_m3s + z * classic AS classic_upper_m3s,
    modelled_m3s - z * sigma_m3s * sqrt(h) AS confidence_lower_m3s,
    modelled_m3s + z * sigma_m3s * sqrt(h) AS confidence_upper_m3s,
    if(interval_kind = 'classic', classic_lower_m3s, relative_lower_m3s) AS lower_m3s,
    if(interval_kind = 'classic', classic_upper_m3s, relative_upper_m3s) AS upper_m3s,
    observed_m3s NOT BETWEEN lower_m3s AND upper_m3s AS suspect,
    if(interval_kind = 'classic', residual_m3s / classic, bounded_ratio / relative) AS departure,
    accepted, gross
FROM spreads;
