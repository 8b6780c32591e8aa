-- One row per experiment, basin, horizon and hour: a forecast in validation, and what happened.
--
-- Horizon 0 is simulation. `earlier_mm` is the flow at issue time, which persistence would forecast.
CREATE OR REPLACE VIEW flood_pair AS
WITH horizons AS (
    SELECT
        experiment,
        unnest(coalesce(
            nullif(CAST(settings -> 'evaluate' AS INTEGER[]), []),
            [CAST(settings -> 'horizon' AS INTEGER)]
        )) AS horizon_hours
    FROM experiment
    WHERE method = 'flood'
),

issued AS (
    SELECT
        experiment, basin, period, horizon_hours,
        time + to_hours(horizon_hours) AS time,
        if(horizon_hours = 0, simulated_mm, forecast_mm[horizon_hours]) AS flow_mm,
        if(horizon_hours = 0, NULL, observed_mm) AS earlier_mm
    FROM flood_hindcast
    JOIN horizons USING (experiment)
)

SELECT
    experiment, basin, period, horizon_hours, time,
    observed_mm, flow_mm AS forecast_mm, earlier_mm
FROM issued
JOIN flood_hindcast USING (experiment, basin, period, time)
WHERE observed_mm IS NOT NULL;
