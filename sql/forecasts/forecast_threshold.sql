-- One row per experiment, basin, issue date and threshold. Severity 1 is the highest flow.
CREATE OR REPLACE VIEW forecast_threshold AS
FROM thresholds_on('issued_forecast');
