-- One row per published edition and station: its level and chances, as they were issued.
--
-- Later thresholds, corrections and forecasts change nothing here.
CREATE OR REPLACE VIEW issued_level AS
SELECT said.* EXCLUDE (estimated), published_at, is_latest, estimated
FROM edition_level AS said
JOIN (
    SELECT *, edition = max(edition) OVER (PARTITION BY experiment, bulletin_date) AS is_latest
    FROM edition
) USING (experiment, bulletin_date, edition);
