-- One row per experiment, basin, lead and score: its value on common days, and gain on the first.
--
-- A NULL basin is the mean of the basins. Every experiment and basin gets the same draws of years,
-- so a drought that many basins share counts once. For coverage, a gain is coming nearer to 80 %.
CREATE OR REPLACE MACRO compare_skill(experiments, months) AS TABLE
WITH yearly AS (
    SELECT
        experiment, basin, lead, year(target_date) AS year,
        count(*) AS days, count(*) FILTER (covered) AS covered_days,
        sum(crps) AS crps, sum(crps_climatology) AS crps_climatology,
        sum(rps) AS rps, sum(rps_climatology) AS rps_climatology
    FROM common_forecasts(experiments, months)
    GROUP BY experiment, basin, lead, year
),

-- Replicate 0 is the record itself.
draws AS (
    SELECT unnest(resampled_years(list_sort(list(DISTINCT year)), 0), recursive := true) FROM yearly
    UNION ALL
    SELECT DISTINCT 0, year FROM yearly
),

basins AS (
    SELECT
        experiment, basin, lead, replicate,
        skill(sum(crps), sum(crps_climatology), 0) AS crpss,
        skill(sum(rps), sum(rps_climatology), 0) AS rpss,
        sum(covered_days) / sum(days) AS coverage_80
    FROM yearly
    JOIN draws USING (year)
    GROUP BY experiment, basin, lead, replicate
),

scores AS (
    SELECT
        experiment, basin, lead, replicate, score,
        avg(measured) AS value,
        avg(if(score = 'coverage_80', -abs(measured - 0.8), measured)) AS merit
    FROM basins UNPIVOT (measured FOR score IN (crpss, rpss, coverage_80))
    GROUP BY experiment, lead, replicate, score, ROLLUP (basin)
),

gains AS (
    SELECT
        experiment, basin, lead, replicate, score, value,
        merit - max(merit) FILTER (experiment = experiments[1])
            OVER (PARTITION BY basin, lead, replicate, score) AS difference
    FROM scores
)

SELECT
    experiment, basin, lead, score,
    max(gains.value) FILTER (replicate = 0) AS value,
    max(difference) FILTER (replicate = 0) AS gain,
    interval_90(if(replicate > 0, difference, NULL)) AS gain_interval,
    if(experiment = experiments[1], 'baseline', noise_verdict(gain_interval)) AS verdict
FROM gains
GROUP BY experiment, basin, lead, score;
