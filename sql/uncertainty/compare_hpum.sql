-- One row per experiment and basin: its HPUM in days, and gain on the first experiment.
--
-- A NULL basin is the mean of the basins. This is a fair comparison only between experiments with
-- the same days, thresholds, limits and seed; `tage compare` checks that.
CREATE OR REPLACE MACRO compare_hpum(experiments) AS TABLE
WITH replicates AS (
    SELECT experiment, basin, replicate, hpum_days FROM bootstrap_hpum WHERE month IS NULL
    UNION ALL
    SELECT experiment, basin, 0, hpum_days FROM basin_hpum WHERE hpum_days IS NOT NULL
),

paired AS (
    SELECT
        experiment, basin, replicate, hpum_days,
        hpum_days - max(hpum_days) FILTER (experiment = experiments[1]) OVER same AS difference
    FROM replicates
    WHERE experiment IN experiments
    WINDOW same AS (PARTITION BY basin, replicate)
    QUALIFY count(*) OVER same = len(experiments)
),

means AS (
    SELECT experiment, basin, replicate, avg(hpum_days) AS days, avg(difference) AS mean_gain
    FROM paired
    GROUP BY experiment, replicate, ROLLUP (basin)
)

SELECT
    experiment, basin,
    max(days) FILTER (replicate = 0) AS value,
    max(mean_gain) FILTER (replicate = 0) AS gain,
    interval_90(if(replicate > 0, mean_gain, NULL)) AS gain_interval,
    if(experiment = experiments[1], 'baseline', noise_verdict(gain_interval)) AS verdict
FROM means
GROUP BY experiment, basin;
