-- One row per real forecast, alternative, threshold, day and confidence: what holds it until then.
--
-- The volume is enough if each day gets just what it lacks. The steady flow is one release, or one
-- cut in withdrawals, that is kept up from the first day. `cut` gives it as a share of the
-- withdrawals, and is NULL where stopping them all would not do.
CREATE OR REPLACE VIEW water_needed AS
WITH quantiles AS (
    SELECT
        experiment, basin, issue_date, alternative, position, threshold, severity, date,
        unnest([0.5, 0.8, 0.9]::DOUBLE[]) AS confidence,
        unnest(quantile_disc(volume_mm, [0.5, 0.8, 0.9])) AS volume_mm,
        unnest(quantile_disc(steady_mm, [0.5, 0.8, 0.9])) AS steady_mm,
        unnest(quantile_disc(cut, [0.5, 0.8, 0.9])) AS cut
    FROM member_need
    GROUP BY experiment, basin, issue_date, alternative, position, threshold, severity, date
)

SELECT
    experiment, basin, issue_date, alternative, position, threshold, severity, date, confidence,
    volume_mm, volume_mm * area_km2 * 1000 AS volume_m3,
    steady_mm, to_m3s(steady_mm, area_km2) AS steady_m3s,
    if(cut <= 1, cut, NULL) AS cut
FROM quantiles
JOIN basin USING (basin);
