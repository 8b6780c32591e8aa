-- One row per checked gauge, model and step: its coefficients, and what to compare them with.
--
-- `area_ratio` is the gauge's area over that of the references which the model adds up.
CREATE OR REPLACE VIEW gauge_model AS
SELECT
    fit.basin, fit.model, fit.step,
    if(fit.model = 'multiple', [a, b], [a]) AS coefficients,
    intercept, nse, fitted_values,
    CASE fit.model
        WHEN 'multiple' THEN NULL
        WHEN 'sum' THEN checked.area_km2 / (first.area_km2 + second.area_km2)
        ELSE checked.area_km2 / first.area_km2
    END AS area_ratio,
    ratio(intercept, mean_m3s) AS intercept_share,
    fit.model = gauge.model AND fit.step = fit_step AS used
FROM gauge_fit AS fit
JOIN gauge_comparison AS gauge USING (basin)
JOIN basin AS checked USING (basin)
JOIN basin AS first ON first.basin = against[1]
JOIN basin AS second ON second.basin = against[-1];
