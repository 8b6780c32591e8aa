-- One row per experiment, zone, issue date and 1, 2 or 4 weeks ahead: the likely level on that day.
CREATE OR REPLACE VIEW zone_outlook AS
SELECT
    experiment, zone, issue_date, unnest(outlook, recursive := true), len(left_out) > 0 AS at_least,
    estimated, stale
FROM zone_forecast
LEFT JOIN (
    SELECT experiment, zone, issue_date, bool_or(stale) AS stale FROM zone_station_level GROUP BY ALL
) USING (experiment, zone, issue_date);
