-- One row per experiment, basin, system, month and lead: the six alert scores, as fractions.
CREATE OR REPLACE VIEW alert_score AS
SELECT
    experiment,
    basin,
    system,
    month,
    lead,
    hits + misses AS low_flow_days,
    unnest(alert_scores(hits, false_alarms, misses, correct_negatives))
FROM contingency;
