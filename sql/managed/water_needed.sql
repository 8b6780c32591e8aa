-- One row per real forecast, alternative, threshold, day and confidence: what holds it until then.
--
-- The volume is enough if each day gets just what it lacks. The steady flow is one release, or one
-- cut in withdrawals, that is kept up from the first day. `cut` gives it as a share of the
-- withdrawals, and is NULL where stopping them all would not do.
CREATE OR REPLACE VIEW water_needed AS
WITH members AS (
    SELECT
        experiment, basin, issue_date, alternative, position, threshold, severity, date,
        list_sort(list(volume_mm)) AS volumes,
        list_sort(list(steady_mm)) AS flows,
        list_sort(list(cut)) AS cuts
    FROM member_need
    GROUP BY experiment, basin, issue_date, alternative, position, threshold, severity, date
),

-- The river is one more member, so the i-th of m is enough with a chance of i / (m + 1).
ranks AS (
    SELECT
        *,
        CAST(percent / 100 AS DOUBLE) AS confidence,
        least((percent * (len(volumes) + 1) + 99) // 100, len(volumes)) AS rank
    FROM (SELECT *, unnest([50, 80, 90]) AS percent FROM members)
)

SELECT
    experiment, basin, issue_date, alternative, position, threshold, severity, date, confidence,
    volumes[rank] AS volume_mm,
    volume_mm * area_km2 * 1000 AS volume_m3,
    flows[rank] AS steady_mm,
    to_m3s(steady_mm, area_km2) AS steady_m3s,
    if(cuts[rank] <= 1, cuts[rank], NULL) AS cut
FROM ranks
JOIN basin USING (basin);
