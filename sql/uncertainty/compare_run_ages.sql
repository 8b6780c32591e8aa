-- One row per listed experiment, lead and age of the weather run: the mean skill of the basins.
--
-- A run is 0 days old if it starts on the forecast's first day. `age_days` holds the first and last
-- age of a class. Ages are taken from the first listed experiment that used a run.
CREATE OR REPLACE MACRO compare_run_ages(experiments, months) AS TABLE
WITH ages AS (
    SELECT
        basin, issue_date,
        arg_min(issue_date + 1 - weather_run, list_position(experiments, experiment)) AS age
    FROM ensemble_scenario
    WHERE experiment IN experiments AND weather_run IS NOT NULL
    GROUP BY basin, issue_date
),

basins AS (
    SELECT
        experiment, lead,
        CASE WHEN age = 0 THEN 0 WHEN age <= 3 THEN 1 WHEN age <= 7 THEN 4 ELSE 8 END AS youngest,
        max(age) AS oldest,
        count(*) AS forecasts,
        skill(sum(crps), sum(crps_climatology), 0) AS crpss,
        avg(CAST(covered AS INTEGER)) AS coverage_80
    FROM common_forecasts(experiments, months) AS scored
    JOIN (SELECT experiment, target_period AS period FROM lowflow_setting) USING (experiment)
    JOIN ages ON ages.basin = scored.basin AND issue_date = target_date - lead * period
    GROUP BY experiment, scored.basin, lead, youngest
)

SELECT
    experiment, lead,
    [youngest, max(oldest)] AS age_days,
    CAST(sum(forecasts) AS BIGINT) AS forecasts,
    avg(crpss) AS crpss,
    avg(coverage_80) AS coverage_80
FROM basins
GROUP BY experiment, lead, youngest;
