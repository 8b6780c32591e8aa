-- The drought events under a table of thresholds, which has basin, threshold, days and seasons.
--
-- Days below are one event if at most `pooled` other days lie between them. So an event has only
-- ended once the flow has been seen on one day more than that, and likewise for its start.
CREATE OR REPLACE MACRO internal.drought_spell(limits, pooled) AS TABLE
WITH bounds AS (
    SELECT basin, threshold, days, unnest(seasons, recursive := true) FROM query_table(limits)
),

means AS (
    SELECT basin, days, date, in_mm, round(avg(flow) OVER latest, 12) AS mean
    FROM internal.gauge_flow
    JOIN (SELECT DISTINCT basin, days FROM bounds) USING (basin)
    WINDOW latest AS (PARTITION BY basin, days ORDER BY date ROWS days - 1 PRECEDING)
    QUALIFY date - lag(date, days - 1) OVER latest = days - 1
),

neighbours AS (
    SELECT
        *,
        calendar_day(date) AS own_day,
        date - lag(date, pooled + 1) OVER known = pooled + 1 AS seen_before,
        lead(date, pooled + 1) OVER known - date = pooled + 1 AS seen_after,
        max(date) OVER (PARTITION BY basin, days) AS last_flow_day
    FROM means
    WINDOW known AS (PARTITION BY basin, days ORDER BY date)
),

below AS (
    SELECT neighbours.*, threshold, flow_mm AS bound
    FROM neighbours
    JOIN bounds USING (basin, days)
    WHERE is_below(mean, flow_mm) AND within_season(own_day, first_day, last_day)
),

openings AS (
    SELECT *, coalesce(date - lag(date) OVER days > pooled + 1, true) AS opens
    FROM below
    WINDOW days AS (PARTITION BY basin, threshold ORDER BY date)
),

events AS (
    SELECT
        basin, threshold, in_mm, last_flow_day,
        min(date) AS first_day, max(date) AS last_day, count(*) AS days_below,
        round(sum(bound - mean), 9) AS deficit,
        bool_or(opens AND seen_before IS true) AS start_seen,
        arg_max(seen_after IS true, date) AS end_seen
    FROM (
        SELECT *, max(if(opens, date, NULL)) OVER (PARTITION BY basin, threshold ORDER BY date) AS event
        FROM openings
    )
    GROUP BY basin, threshold, in_mm, last_flow_day, event
)

SELECT
    basin, threshold, first_day, last_day, last_day - first_day + 1 AS days, days_below,
    if(in_mm, deficit, NULL) AS deficit_mm,
    86400 * if(in_mm, to_m3s(deficit, area_km2), deficit) AS deficit_m3,
    rank() OVER (PARTITION BY basin, threshold ORDER BY deficit DESC, days_below DESC) AS rank,
    -- Flows often arrive some days after the weather, but a gauge a week behind has stopped.
    last_flow_day - last_day <= pooled AND last_record_day - last_flow_day <= 7 AS is_ongoing,
    NOT (start_seen AND (end_seen OR is_ongoing)) AS is_cut
FROM events
JOIN basin USING (basin)
JOIN (SELECT basin, max(date) AS last_record_day FROM observation GROUP BY basin) USING (basin);
