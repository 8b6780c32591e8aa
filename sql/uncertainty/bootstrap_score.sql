-- One row per experiment, basin, replicate, month and lead: the scores of the years drawn.
--
-- Thresholds, climatology and parameters stay those of the whole record.
CREATE OR REPLACE VIEW bootstrap_score AS
-- A sum over the years drawn is a dot product with the number of times that each year was drawn.
WITH drawn AS (
    SELECT
        experiment, basin, replicate, month, lead,
        list_dot_product(times, days) AS n,
        list_dot_product(times, low_days) AS low,
        list_dot_product(times, our_hits) AS a,
        list_dot_product(times, our_alerts) AS alerts,
        list_dot_product(times, their_hits) AS their_a,
        list_dot_product(times, totals.their_alerts) AS their_alerts,
        list_dot_product(times, totals.our_events) AS our_events,
        list_dot_product(times, totals.their_events) AS their_events,
        list_dot_product(times, totals.our_rps) AS our_rps,
        list_dot_product(times, totals.their_rps) AS their_rps,
        list_dot_product(times, totals.our_squares) AS our_squares,
        list_dot_product(times, totals.their_squares) AS their_squares,
        list_dot_product(times, totals.our_crps) AS our_crps,
        list_dot_product(times, totals.their_crps) AS their_crps
    FROM internal.yearly_sides AS totals
    JOIN bootstrap_draw USING (experiment, basin)
)

SELECT
    experiment, basin, replicate, month, lead,
    low AS low_flow_days,
    rousseau_index(a, alerts - a, low - a, n - alerts - low + a) AS rousseau,
    skill(
        ratio(our_rps, our_events),
        if(reference = 'constant', reference_rps, ratio(their_rps, their_events)),
        0
    ) AS rps_skill,
    skill(sqrt(ratio(our_squares, our_events)), sqrt(ratio(their_squares, their_events)), 0)
        AS rmse_skill,
    skill(
        equitable_threat_score(a, alerts - a, low - a, n - alerts - low + a),
        equitable_threat_score(
            their_a, their_alerts - their_a, low - their_a, n - their_alerts - low + their_a
        ),
        1
    ) AS ets_skill,
    skill(our_crps, their_crps, 0) AS crpss
FROM drawn
JOIN lowflow_setting USING (experiment);
