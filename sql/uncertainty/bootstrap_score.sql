-- One row per experiment, basin, replicate, month and lead: the scores of the years drawn.
--
-- Thresholds, climatology and parameters stay those of the whole record.
CREATE OR REPLACE VIEW bootstrap_score AS
WITH records AS (
    SELECT experiment, basin, years AS all_years FROM bootstrap_draw WHERE replicate = 1
),

totals AS (
    SELECT
        * EXCLUDE (years, all_years),
        list_transform(years, lambda year: list_position(all_years, year)) AS positions
    FROM yearly_total
    JOIN records USING (experiment, basin)
),

-- A sum over the years drawn is a dot product with how many times each was.
systems AS (
    SELECT
        experiment, basin, replicate, month, lead, system,
        list_select(times, positions) AS weights,
        list_dot_product(weights, hits) AS a,
        list_dot_product(weights, false_alarms) AS b,
        list_dot_product(weights, misses) AS c,
        list_dot_product(weights, correct_negatives) AS d,
        list_dot_product(weights, event_days) AS events,
        ratio(list_dot_product(weights, totals.rps), events) AS rps,
        sqrt(ratio(list_dot_product(weights, squared_error), events)) AS rmse,
        list_dot_product(weights, totals.crps) AS crps
    FROM totals
    JOIN bootstrap_draw USING (experiment, basin)
)

SELECT
    experiment, basin, replicate, month, lead,
    f.a + f.c AS low_flow_days,
    rousseau_index(f.a, f.b, f.c, f.d) AS rousseau,
    skill(f.rps, if(reference = 'constant', reference_rps, h.rps), 0) AS rps_skill,
    skill(f.rmse, h.rmse, 0) AS rmse_skill,
    skill(
        equitable_threat_score(f.a, f.b, f.c, f.d), equitable_threat_score(h.a, h.b, h.c, h.d), 1
    ) AS ets_skill,
    skill(f.crps, h.crps, 0) AS crpss
FROM systems AS f
JOIN systems AS h USING (experiment, basin, replicate, month, lead)
JOIN lowflow_setting USING (experiment)
WHERE f.system = 'forecast' AND h.system = 'climatology';
