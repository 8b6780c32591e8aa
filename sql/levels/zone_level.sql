-- One row per experiment, zone and issue date: the level that its order gives, and what may follow.
CREATE OR REPLACE VIEW zone_level AS
SELECT
    experiment, zone, issue_date, state, threshold, severity, grade, since, at_least,
    [station.basin FOR station IN stations IF station.state NOT IN ('below', 'above', 'out of season')] AS lacking,
    unconfirmed.threshold AS unconfirmed,
    worse[1].threshold AS next_threshold,
    worse[1].probability AS next_probability,
    worse[1].early_crossing AS early_crossing,
    worse[1].likely_crossing AS likely_crossing,
    lifting.probability AS lifting_probability,
    lifting.early_crossing AS early_lifting,
    lifting.likely_crossing AS likely_lifting,
    estimated,
    list_aggregate(
        [{'severity': level.severity, 'name': level.threshold} FOR level IN worse IF level.probability >= 0.5],
        'max'
    ).name AS worst_likely_threshold,
    stale, doubts
FROM zone_forecast
LEFT JOIN (
    SELECT
        experiment, zone, issue_date,
        bool_or(stale) AS stale, list_sort(list_distinct(flatten(list(doubts)))) AS doubts
    FROM zone_station_level
    GROUP BY experiment, zone, issue_date
) USING (experiment, zone, issue_date);
