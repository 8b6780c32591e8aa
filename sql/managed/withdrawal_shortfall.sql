-- One row per real forecast and alternative: the chance that withdrawals pump the river dry.
--
-- `early_day` is the day by which a tenth of the members have been pumped dry. Days and shortfall
-- are means of the members, to the horizon.
CREATE OR REPLACE VIEW withdrawal_shortfall AS
WITH members AS (
    SELECT
        experiment, basin, issue_date, alternative, position,
        coalesce(min(date) FILTER (shortfall_mm > 1e-9), DATE 'infinity') AS first_day,
        count(*) FILTER (shortfall_mm > 1e-9) AS days,
        sum(shortfall_mm) AS total_mm
    FROM alternative_member
    GROUP BY experiment, basin, issue_date, alternative, position, member
)

SELECT
    experiment, basin, issue_date, alternative, position,
    avg(CAST(days > 0 AS INTEGER)) AS probability,
    nullif(quantile_disc(first_day, 0.1), DATE 'infinity') AS early_day,
    avg(days) AS days_dry,
    avg(total_mm) AS shortfall_mm,
    shortfall_mm * area_km2 * 1000 AS shortfall_m3,
    internal.is_estimated(experiment, basin, issue_date) AS estimated
FROM members
JOIN basin USING (basin)
GROUP BY experiment, basin, issue_date, alternative, position, area_km2;
