-- One row per experiment, replayed river, threshold and season: the thresholds that score a replay.
--
-- They are those of a forecast issued on the last day of the replayed record.
CREATE OR REPLACE VIEW replay_threshold AS
WITH replayed AS NOT MATERIALIZED (
    SELECT experiment, basin, record_last_day AS issue_date
    FROM usable_step
    ANTI JOIN internal.well USING (basin)
    WHERE step = 'verify'
)

SELECT
    experiment, basin, threshold, named, severity,
    season.flow_mm AS threshold_mm, days, season.first_day, season.last_day
FROM (SELECT *, unnest(seasons) AS season FROM thresholds_on('replayed'));
