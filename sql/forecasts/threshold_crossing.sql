-- One row per experiment, basin, issue date and threshold: when, how long and by how much.
--
-- `likely_crossing` is the day by which half of the members have been below, and `early_crossing`
-- a tenth; NULL if so many never are. Days and deficit are means of the members, to the horizon.
-- `holds_from` is the first day ahead that is in the threshold's season.
CREATE OR REPLACE VIEW threshold_crossing AS
WITH members AS (
    SELECT
        experiment, basin, issue_date, threshold,
        coalesce(min(date) FILTER (below), DATE 'infinity') AS crossing,
        count(*) FILTER (below) AS days_under,
        sum(greatest(0, threshold_mm - flow_mm)) AS lacking_mm,
        min(date) FILTER (threshold_mm IS NOT NULL) AS holds_from
    FROM member_state
    GROUP BY experiment, basin, issue_date, threshold, member
),

outlooks AS (
    SELECT
        experiment, basin, issue_date, threshold, holds_from,
        avg(CAST(days_under > 0 AS INTEGER)) AS probability,
        avg(CAST(crossing <= issue_date + 30 AS INTEGER)) AS probability_30_days,
        nullif(quantile_disc(crossing, 0.1), DATE 'infinity') AS early_crossing,
        nullif(quantile_disc(crossing, 0.5), DATE 'infinity') AS likely_crossing,
        avg(days_under) AS days_below,
        avg(lacking_mm) AS deficit_mm
    FROM members
    GROUP BY experiment, basin, issue_date, threshold, holds_from
)

SELECT
    experiment, basin, issue_date, threshold, named, severity, threshold_mm, threshold_m3s,
    probability, probability_30_days, early_crossing, likely_crossing, days_below, deficit_mm,
    deficit_mm * area_km2 * 1000 AS deficit_m3,
    grade, days, seasons, holds_from
FROM outlooks
JOIN forecast_threshold USING (experiment, basin, issue_date, threshold)
JOIN basin USING (basin);
