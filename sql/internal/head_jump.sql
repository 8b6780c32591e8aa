-- One row per well and change between two readings that its aquifer does not explain.
--
-- A change is sudden if it is several times what the well does on one reading in fifty, in that
-- direction, allowing for the days between the two. What surrounds it then tells its kind. The
-- heads on either side may be a height and a depth, or metres and feet. A fall that is made good
-- within a month is a pumping test, unless withdrawals explain it, and `until` is its last day.
-- A step has calm readings on both sides, and if it is a rise, too little rain in the week before.
-- A rise across an outage of the last year is a step too, if it is far beyond any that the well has
-- made in as many days at that season, in three other years or more.
-- Spells that were much wetter are left out of that comparison.
CREATE OR REPLACE VIEW internal.head_jump AS
WITH heads AS (
    -- Read from the table, whose blocks without a head are skipped at no cost to rivers.
    SELECT basin, date, head_m, precip_mm, withdrawal_m3s > 0 OR withdrawal_mm > 0 AS is_pumped
    FROM observation
    ANTI JOIN suspect_period AS aside
        ON aside.basin = observation.basin AND date BETWEEN first_day AND last_day
    WHERE head_m IS NOT NULL AND NOT internal.says_dry(flow_quality)
),

changes AS (
    SELECT
        *,
        lag(date) OVER readings AS day_before,
        lag(head_m) OVER readings AS before_m,
        head_m - before_m AS change_m,
        abs(change_m) / pow(date - day_before, 0.6) AS pace,
        lag(head_m, 2) OVER readings - before_m AS earlier_m,
        lead(head_m) OVER readings - head_m AS next_m,
        lead(head_m, 2) OVER readings - head_m AS later_m
    FROM heads
    WINDOW readings AS (PARTITION BY basin ORDER BY date)
),

wells AS (
    SELECT
        basin, min(date) AS first_day, max(date) AS last_day,
        quantile_disc(if(change_m > 0, pace, 0), 0.98) AS rise_pace,
        quantile_disc(if(change_m < 0, pace, 0), 0.98) AS fall_pace,
        median(pace) AS usual_pace,
        median(date - day_before) AS usual_days,
        count(*) AS readings
    FROM changes
    GROUP BY basin
),

sudden AS (
    SELECT
        changes.*, first_day, last_day,
        abs(change_m) AS size_m,
        greatest(abs(head_m), abs(before_m)) / least(abs(head_m), abs(before_m)) AS times,
        if(datum = 'ground', 0, ground_m) AS surface_m,
        -- Depths may be written with either sign.
        least(abs(head_m + before_m - surface_m), abs(size_m - surface_m)) AS off_ground_m,
        -- A short record's largest change may be the fault itself.
        pace / greatest(
            CASE WHEN readings < 100 THEN 10 * usual_pace WHEN change_m > 0 THEN rise_pace
                ELSE fall_pace END,
            0.001
        ) AS suddenness
    FROM changes JOIN wells USING (basin) JOIN basin USING (basin)
    WHERE readings >= 10 AND size_m >= 0.45 AND suddenness > 2
),

followed AS (
    SELECT
        sudden.basin, sudden.date,
        min(near.date) FILTER (near.date > sudden.date AND near.head_m > before_m - size_m / 5)
            AS recovered,
        max(abs(near.head_m - before_m)) FILTER (near.date < sudden.date) AS unrest_m,
        max(abs(near.head_m - sudden.head_m)) FILTER (near.date - sudden.date BETWEEN 0 AND 7)
            AS drift_m,
        sum(near.precip_mm) FILTER (near.date <= sudden.date) AS rain_mm
    FROM sudden
    JOIN heads AS near
        ON near.basin = sudden.basin AND near.date BETWEEN sudden.date - 7 AND sudden.date + 31
    GROUP BY ALL
),

kinds AS (
    SELECT
        basin, day_before, date, change_m, first_day, last_day,
        CASE
            WHEN suddenness > 4 AND size_m > 2 AND off_ground_m < size_m / 10
                AND coalesce(abs(next_m), 0) < size_m / 4
                THEN 'depth as height'
            WHEN suddenness > 4 AND size_m > 2 AND times BETWEEN 3.2 AND 3.36 THEN 'head in feet'
            WHEN suddenness > 4 AND size_m > 30 AND times > 2 AND surface_m IS NULL
                THEN 'depth as height'
            WHEN change_m < 0 AND is_pumped THEN 'pumping'
            WHEN change_m < 0 AND recovered IS NOT NULL
                THEN if(
                    suddenness > 5 AND coalesce(unrest_m, 0) < size_m / 3, 'pumping test', 'dip'
                )
            WHEN change_m > 0 AND rain_mm > 30 * size_m THEN NULL
            WHEN suddenness > 3
                AND greatest(abs(earlier_m), abs(next_m), abs(later_m), unrest_m, drift_m)
                    < size_m / 4
                AND later_m IS NOT NULL
                THEN 'head step'
        END AS kind,
        if(kind IN ('pumping', 'pumping test', 'dip'), recovered - 1, NULL) AS until
    FROM sudden JOIN followed USING (basin, date)
),

outages AS (
    SELECT
        basin, day_before, date, change_m, first_day, last_day,
        CAST(date - day_before AS INTEGER) AS days
    FROM changes JOIN wells USING (basin)
    WHERE days > 3 * usual_days AND days <= 120 AND date > last_day - 365 AND change_m >= 0.2
),

-- The rain of as many days, and of the month before, if nearly all of it is known.
rains AS (
    SELECT
        basin, outages.date, of_well.date AS end_day,
        if(count(precip_mm) OVER span > 0.9 * (days + 30), sum(precip_mm) OVER span, NULL)
            AS rain_mm
    FROM outages JOIN (FROM observation SEMI JOIN internal.well USING (basin)) AS of_well USING (basin)
    WINDOW span AS (
        PARTITION BY basin, outages.date ORDER BY of_well.date - first_day RANGE days + 30 PRECEDING
    )
),

like_spans AS (
    SELECT
        outages.*, other.head_m AS start_m, other.date + days AS end_day,
        round((day_before - other.date) / 365.25) AS years_ago
    FROM outages JOIN heads AS other USING (basin)
    WHERE years_ago > 0 AND abs(day_before - other.date - 365.25 * years_ago) <= 20
),

returns AS (
    SELECT span.basin, day_before, span.date, change_m, first_day, last_day, 'head step' AS kind
    FROM like_spans AS span
    LEFT JOIN rains AS past USING (basin, date, end_day)
    LEFT JOIN (FROM rains WHERE end_day = date) AS now USING (basin, date)
    ASOF JOIN heads AS later ON later.basin = span.basin AND later.date >= span.end_day
    WHERE later.date - span.end_day <= days / 2
    GROUP BY ALL
    HAVING count(DISTINCT years_ago) >= 3 AND change_m > 0.15 + 1.5 * greatest(
        max(later.head_m - start_m) FILTER ((past.rain_mm > 1.25 * now.rain_mm + 20) IS NOT true), 0
    )
)

SELECT *
FROM (
    FROM (
        FROM kinds
        UNION ALL BY NAME
        FROM returns ANTI JOIN (FROM kinds WHERE kind IS NOT NULL) USING (basin, date)
    )
    -- The recovery from a fall is part of it.
    QUALIFY NOT coalesce(date <= 1 + max(until) OVER (
        PARTITION BY basin ORDER BY date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), false)
) AS jump
ANTI JOIN vouched_period AS of_well
    ON of_well.basin = jump.basin AND date BETWEEN of_well.first_day AND of_well.last_day + 1
WHERE kind NOT IN ('pumping', 'dip');
