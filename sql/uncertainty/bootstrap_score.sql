-- One row per experiment, basin, replicate, month and lead: the scores of the years drawn.
--
-- Thresholds, climatology and parameters stay those of the whole record.
CREATE OR REPLACE VIEW bootstrap_score AS
-- A sum over the years drawn is a dot product with the number of times that each year was drawn.
WITH systems AS (
    SELECT
        experiment, basin, replicate, month, lead,
        system = 'forecast' AS ours,
        list_dot_product(times, hits) AS a,
        list_dot_product(times, false_alarms) AS b,
        list_dot_product(times, misses) AS c,
        list_dot_product(times, correct_negatives) AS d,
        list_dot_product(times, event_days) AS events,
        ratio(list_dot_product(times, totals.rps), events) AS rps,
        sqrt(ratio(list_dot_product(times, squared_error), events)) AS rmse,
        list_dot_product(times, totals.crps) AS crps
    FROM yearly_total AS totals
    JOIN bootstrap_draw USING (experiment, basin)
),

sides AS (
    SELECT
        experiment, basin, replicate, month, lead,
        max(a + c) AS low_flow_days,
        max(if(ours, rousseau_index(a, b, c, d), NULL)) AS rousseau,
        max(if(ours, equitable_threat_score(a, b, c, d), NULL)) AS our_ets,
        max(if(ours, NULL, equitable_threat_score(a, b, c, d))) AS their_ets,
        max(if(ours, rps, NULL)) AS our_rps, max(if(ours, NULL, rps)) AS their_rps,
        max(if(ours, rmse, NULL)) AS our_rmse, max(if(ours, NULL, rmse)) AS their_rmse,
        max(if(ours, crps, NULL)) AS our_crps, max(if(ours, NULL, crps)) AS their_crps
    FROM systems
    GROUP BY experiment, basin, replicate, month, lead
)

SELECT
    experiment, basin, replicate, month, lead, low_flow_days, rousseau,
    skill(our_rps, if(reference = 'constant', reference_rps, their_rps), 0) AS rps_skill,
    skill(our_rmse, their_rmse, 0) AS rmse_skill,
    skill(our_ets, their_ets, 1) AS ets_skill,
    skill(our_crps, their_crps, 0) AS crpss
FROM sides
JOIN lowflow_setting USING (experiment);
