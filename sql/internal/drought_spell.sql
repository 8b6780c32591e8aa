-- The drought events under a table of thresholds, which has basin, threshold, days and seasons.
--
-- Days below are one event if at most `pooled` other days lie between them. So an event has only
-- ended once the flow has been seen on one day more than that, and likewise for its start.
CREATE OR REPLACE MACRO internal.drought_spell(limits, pooled) AS TABLE
WITH means AS (
    SELECT
        basin, threshold, date, in_mm,
        threshold_on(seasons, date) AS bound,
        if(count(*) OVER latest = days, round(avg(flow) OVER latest, 12), NULL) AS mean
    FROM internal.gauge_flow
    JOIN query_table(limits) USING (basin)
    WINDOW latest AS (
        PARTITION BY basin, threshold ORDER BY date - DATE '1970-01-01' RANGE days - 1 PRECEDING
    )
),

below AS (
    SELECT
        *,
        date - lag(date, pooled + 1) OVER days = pooled + 1 AS seen_before,
        lead(date, pooled + 1) OVER days - date = pooled + 1 AS seen_after,
        max(date) OVER (PARTITION BY basin, threshold) AS last_flow_day
    FROM means
    WHERE mean IS NOT NULL
    WINDOW days AS (PARTITION BY basin, threshold ORDER BY date)
    QUALIFY bound IS NOT NULL AND is_below(mean, bound)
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
