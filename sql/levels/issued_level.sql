-- One row per published edition and station: its level and chances, as they were issued.
--
-- Later thresholds, corrections and forecasts change nothing here. `bulletin_date` is the day of the
-- bulletin, which for `tage update` is the morning after `issue_date`. `edition` counts from 1
-- within that day, and `is_latest` marks its last. `threshold_value` and `flow` are in `unit`.
CREATE OR REPLACE VIEW issued_level AS
SELECT own.* EXCLUDE (estimated), published_at, is_latest, estimated
FROM edition_level AS own
JOIN (
    SELECT *, edition = max(edition) OVER (PARTITION BY experiment, bulletin_date) AS is_latest
    FROM edition
) USING (experiment, bulletin_date, edition);
