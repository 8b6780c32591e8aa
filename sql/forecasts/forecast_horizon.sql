-- One row per experiment, basin and issue date whose skill is measured: how many days are useful.
--
-- They come from the replay, or else from the hindcast, and `basis` says which. `stale` is of that
-- measurement.
CREATE OR REPLACE VIEW forecast_horizon AS
WITH months AS (
    SELECT experiment, basin, month, useful_days, basis, 'verify' AS step FROM replay_horizon
    UNION ALL
    SELECT experiment, basin, month, useful_days, 'hindcast', 'score' FROM hindcast_horizon
)

SELECT experiment, basin, issue_date, useful_days, measured.stale, basis
FROM issued_forecast
JOIN experiment USING (experiment)
JOIN months USING (experiment, basin)
JOIN (FROM result_status WHERE step IN ('verify', 'score')) AS measured
    USING (experiment, basin, step)
WHERE month = month(issue_date)
    -- A measurement with other settings says nothing of this forecast.
    AND settings_match(experiment.settings, issued_forecast.settings)
QUALIFY row_number() OVER (PARTITION BY experiment, basin, issue_date ORDER BY step = 'score') = 1;
