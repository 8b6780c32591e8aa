-- One row per real forecast, alternative, threshold, day and confidence: the water needed by then.
--
-- This is the water that keeps the river at or above the threshold until that day. The volume is
-- enough if each day gets just what it lacks. The steady flow is a constant release, or a constant
-- cut in withdrawals, from the first day on. `cut` is the share of the withdrawals to give up, and
-- is NULL where stopping them all would not be enough.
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

-- The real river is like one more member, so the i-th smallest of m needs is enough with a chance
-- of i / (m + 1).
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
    if(cuts[rank] <= 1, cuts[rank], NULL) AS cut,
    internal.is_estimated(experiment, basin, issue_date) AS estimated
FROM ranks
JOIN basin USING (basin);
