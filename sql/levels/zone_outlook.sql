-- One row per experiment, zone, issue date and 1, 2 or 4 weeks ahead: the likely level on that day.
CREATE OR REPLACE VIEW zone_outlook AS
SELECT
    experiment, zone, issue_date, unnest(outlook, recursive := true), len(left_out) > 0 AS at_least,
    estimated, stale
FROM zone_forecast
JOIN (SELECT experiment, zone, issue_date, stale FROM zone_level) USING (experiment, zone, issue_date);
