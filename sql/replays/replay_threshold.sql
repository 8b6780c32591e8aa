-- One row per experiment, replayed basin and threshold: those that a forecast would have today.
CREATE OR REPLACE VIEW replay_threshold AS
WITH replayed AS NOT MATERIALIZED (
    SELECT experiment, basin, record_last_day AS issue_date FROM usable_step WHERE step = 'verify'
)

SELECT * EXCLUDE (issue_date) FROM thresholds_on('replayed');
