-- One row per experiment, basin and observed flood: a peak that is the highest within 3 days.
CREATE OR REPLACE VIEW flood_event AS
WITH peaks AS (
    SELECT experiment, basin, time, observed_mm
    FROM flood_hindcast
    WHERE observed_mm > 0
    WINDOW around AS (
        PARTITION BY experiment, basin ORDER BY time
        RANGE BETWEEN INTERVAL 72 HOURS PRECEDING AND INTERVAL 72 HOURS FOLLOWING
    )
    -- Of equal flows, the first is the peak.
    QUALIFY max((observed_mm, -epoch(time))) OVER around = (observed_mm, -epoch(time))
)

SELECT
    experiment, basin,
    row_number() OVER (PARTITION BY experiment, basin ORDER BY observed_mm DESC, time) AS rank,
    time AS peak_time,
    observed_mm AS peak_mm
FROM peaks;
