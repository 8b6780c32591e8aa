-- One row per experiment, zone, issue date and station: its level in that zone, and its doubts.
CREATE OR REPLACE VIEW zone_station_level AS
WITH stations AS (
    SELECT
        experiment, zone, issue_date,
        station.basin, station.state, station.threshold, station.severity, station.grade
    FROM (SELECT *, unnest(stations) AS station FROM zone_forecast)
),

forecasts AS (
    SELECT stations.*, issued.issue_date AS forecast_date, gauge_doubt, estimated
    FROM stations
    ASOF LEFT JOIN issued_forecast AS issued
        ON issued.experiment = stations.experiment AND issued.basin = stations.basin
        AND stations.issue_date >= issued.issue_date
),

records AS (
    SELECT basin, list(doubt) AS doubts FROM record_doubt WHERE NOT settled GROUP BY basin
)

SELECT
    experiment, zone, issue_date, basin, state, threshold, severity, grade,
    coalesce(estimated, false) AS estimated,
    coalesce(stale, false) AS stale,
    list_sort(list_distinct(list_append(records.doubts, gauge_doubt))) AS doubts
FROM forecasts
LEFT JOIN (SELECT * RENAME (issue_date AS forecast_date) FROM forecast_status)
    USING (experiment, basin, forecast_date)
LEFT JOIN records USING (basin);
