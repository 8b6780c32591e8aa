-- One row per experiment, basin, model and day: each store's content over its capacity.
CREATE OR REPLACE VIEW store_filling AS
SELECT
    experiment,
    basin,
    model,
    date,
    production_mm / production_capacity_mm AS production,
    routing_mm / routing_capacity_mm AS routing,
    exponential_mm,
    snow_mm
FROM daily_state
JOIN calibration USING (experiment, basin, model)
-- Each day is simulated with the parameters that were fitted on the other half of the record.
WHERE date NOT BETWEEN first_day AND last_day;
