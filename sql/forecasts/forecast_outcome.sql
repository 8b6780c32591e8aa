-- One row per experiment, basin, issue date and day since observed: how the forecast turned out.
CREATE OR REPLACE VIEW forecast_outcome AS
SELECT
    experiment, basin, issue_date, date, q10_mm, q50_mm, q90_mm,
    flow_mm AS observed_mm,
    -- Members are rounded like the gauge, and single precision must not break a tie.
    flow_mm BETWEEN q10_mm * (1 - 1e-6) AND q90_mm AS inside,
    estimated  -- of the forecast: `observed_mm` is always a measurement
FROM forecast_quantile
JOIN trusted_observation USING (basin, date)
WHERE flow_mm IS NOT NULL;
