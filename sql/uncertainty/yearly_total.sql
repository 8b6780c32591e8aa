-- One row per experiment, basin, system, month and lead: sums behind the scores, listed by year.
--
-- Each list follows `scored_years`, with 0 for a year that has no such day.
CREATE OR REPLACE VIEW yearly_total AS
WITH systems AS (
    SELECT
        experiment, basin, system, month, lead, years, days, low_days,
        if(ours, our_alerts, their_alerts) AS alerts,
        if(ours, our_hits, their_hits) AS hits,
        if(ours, our_events, their_events) AS event_days,
        if(ours, our_rps, their_rps) AS rps,
        if(ours, our_squares, their_squares) AS squared_error,
        if(ours, our_crps, their_crps) AS crps
    FROM internal.yearly_sides
    CROSS JOIN (VALUES ('forecast', true), ('climatology', false)) AS sides (system, ours)
)

SELECT
    experiment, basin, system, month, lead, years, hits,
    list_transform(hits, lambda hit, i: alerts[i] - hit) AS false_alarms,
    list_transform(hits, lambda hit, i: low_days[i] - hit) AS misses,
    list_transform(hits, lambda hit, i: days[i] - alerts[i] - low_days[i] + hit) AS correct_negatives,
    event_days, rps, squared_error, crps
FROM systems;
