-- One row per basin, threshold and drought: its first and last day, its deficit, and its rank.
--
-- The thresholds are the basin's latest named ones, or else the 20, 10 and 5 % quantiles of its
-- flows. A rise or a gap of up to 3 days does not end a drought. Rank 1 has the largest deficit.
-- One that `is_ongoing` reaches the end of the record. One that `is_cut` begins or ends where flows
-- are missing, so it may have been longer.
CREATE OR REPLACE VIEW drought_event AS
WITH whole_records AS NOT MATERIALIZED (
    SELECT '' AS experiment, basin, DATE '9000-01-01' AS issue_date FROM basin
),

own_limits AS NOT MATERIALIZED (
    SELECT basin, threshold, days, seasons FROM thresholds_on('whole_records')
)

FROM internal.drought_spell('own_limits', 3);
