-- One row per experiment, basin and lead: the 90 % bootstrap interval of the whole year's CRPSS.
CREATE OR REPLACE VIEW annual_skill_interval AS
WITH yearly AS (
    SELECT
        experiment, basin, lead, year(target_date) AS year,
        sum(forecast.crps) AS ours,
        sum(climate.crps) AS theirs
    FROM forecast_statistic AS forecast
    JOIN target_day AS climate USING (experiment, basin, target_date)
    JOIN usable_score USING (experiment, basin)
    GROUP BY experiment, basin, lead, year
),

draws AS (
    SELECT experiment, basin, replicate, unnest(years) AS year, unnest(times) AS weight
    FROM bootstrap_draw
),

replicates AS (
    SELECT experiment, basin, lead, skill(sum(weight * ours), sum(weight * theirs), 0) AS value
    FROM yearly
    JOIN draws USING (experiment, basin, year)
    GROUP BY experiment, basin, replicate, lead
)

SELECT experiment, basin, lead, interval_90(value) AS crpss
FROM replicates
GROUP BY experiment, basin, lead;
