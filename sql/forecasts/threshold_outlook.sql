-- One row per experiment, basin, issue date and threshold: when, how long and by how much.
--
-- `likely_crossing` is the day by which half of the members have been below, and `early_crossing`
-- a tenth; NULL if so many never are. Days and deficit are means of the members, to the horizon.
CREATE OR REPLACE VIEW threshold_outlook AS
WITH members AS (
    SELECT
        experiment, basin, issue_date, threshold, named, severity, threshold_mm, threshold_m3s,
        coalesce(min(date) FILTER (is_below(flow_mm, threshold_mm)), DATE 'infinity') AS crossing,
        count(*) FILTER (is_below(flow_mm, threshold_mm)) AS days,
        sum(greatest(0, threshold_mm - flow_mm)) AS lacking_mm
    FROM forecast_member
    JOIN forecast_threshold USING (experiment, basin, issue_date)
    GROUP BY
        experiment, basin, issue_date, threshold, named, severity, threshold_mm, threshold_m3s, member
)

SELECT
    experiment, basin, issue_date, threshold, named, severity, threshold_mm, threshold_m3s,
    avg(CAST(days > 0 AS INTEGER)) AS probability,
    avg(CAST(crossing <= issue_date + 30 AS INTEGER)) AS probability_30_days,
    nullif(quantile_disc(crossing, 0.1), DATE 'infinity') AS early_crossing,
    nullif(quantile_disc(crossing, 0.5), DATE 'infinity') AS likely_crossing,
    avg(days) AS days_below,
    avg(lacking_mm) AS deficit_mm,
    avg(lacking_mm) * area_km2 * 1000 AS deficit_m3,
    bool_or(stale) AS stale
FROM members
JOIN basin USING (basin)
LEFT JOIN forecast_status USING (experiment, basin, issue_date)
GROUP BY
    experiment, basin, issue_date, threshold, named, severity, threshold_mm, threshold_m3s, area_km2;
