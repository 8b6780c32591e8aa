-- One row per basin, threshold and drought: its first and last day, its deficit, and its rank.
CREATE OR REPLACE VIEW drought_event AS
WITH whole_records AS NOT MATERIALIZED (
    SELECT '' AS experiment, basin, DATE '9000-01-01' AS issue_date FROM basin
),

own_limits AS NOT MATERIALIZED (
    SELECT basin, threshold, days, seasons FROM thresholds_on('whole_records')
)

FROM internal.drought_spell('own_limits', 3);
