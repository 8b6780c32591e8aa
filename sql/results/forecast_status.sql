-- One row per experiment, basin and issue date of a real forecast: whether it is stale.
CREATE OR REPLACE VIEW forecast_status AS
SELECT experiment, basin, TRY_CAST(item AS DATE) AS issue_date, stale
FROM result_status
WHERE step = 'forecast';
