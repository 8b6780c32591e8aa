-- One row per experiment, basin, system, month and lead: mean RPS on event days and on all days.
CREATE OR REPLACE VIEW rps_score AS
SELECT
    experiment,
    basin,
    system,
    month,
    lead,
    days_where(days, event) AS event_days,
    sum(sums.rps) FILTER (event) / event_days AS rps,
    days_where(days, true) AS all_days,
    sum(sums.rps) / all_days AS rps_all_days
FROM event_tally AS sums
GROUP BY experiment, basin, system, month, lead;
