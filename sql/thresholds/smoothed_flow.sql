-- One row per experiment, basin and day whose whole target period has observed flows: their mean.
CREATE OR REPLACE VIEW smoothed_flow AS
SELECT
    experiment,
    basin,
    date,
    -- Rounded so that equal means compare equal, whatever the order of summation.
    round(avg(flow_mm) OVER target, 9) AS flow_mm
FROM trusted_observation
JOIN hindcast_basin USING (basin)
JOIN lowflow_setting USING (experiment)
WHERE date <= record_last_day
WINDOW target AS (
    PARTITION BY experiment, basin
    ORDER BY date - DATE '1970-01-01'
    RANGE BETWEEN (target_period - 1) // 2 PRECEDING AND target_period // 2 FOLLOWING
)
QUALIFY count(flow_mm) OVER target = target_period;
