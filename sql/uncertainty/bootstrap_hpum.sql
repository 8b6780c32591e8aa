-- One row per experiment, basin, replicate and month: the HPUM of the years drawn.
--
-- The row whose month is NULL is the basin's. A month in which no low flow was drawn has none.
CREATE OR REPLACE VIEW bootstrap_hpum AS
WITH months AS (
    SELECT
        experiment, basin, replicate, month,
        arg_min(low_flow_days, lead) AS weight,
        target_period * unbroken_run(
            lead,
            coalesce(rousseau > rousseau_limit, false)
            AND rps_passes(rps_skill, skill_limit, reference)
        ) AS days
    FROM bootstrap_score
    JOIN lowflow_setting USING (experiment)
    GROUP BY experiment, basin, replicate, month, target_period
)

SELECT experiment, basin, replicate, month, weighted_avg(days, weight) AS hpum_days
FROM months
WHERE weight > 0
GROUP BY experiment, basin, replicate, ROLLUP (month);
