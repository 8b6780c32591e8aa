-- One row per experiment, scored basin and month of issue: the useful days, for lack of a replay.
--
-- It is made like `replay_horizon`, from each lead's CRPS skill against climatology.
CREATE OR REPLACE VIEW hindcast_horizon AS
WITH months AS (
    SELECT
        experiment, basin, lead, target_period,
        month(target_date - lead * target_period) AS issued,
        sum(forecast.crps) AS ours,
        sum(climate.crps) AS usual
    FROM forecast_statistic AS forecast
    JOIN target_day AS climate USING (experiment, basin, target_date)
    JOIN usable_score USING (experiment, basin)
    JOIN lowflow_setting USING (experiment)
    GROUP BY experiment, basin, lead, target_period, issued
),

leads AS (
    SELECT
        experiment, basin, month, target_period,
        min(useful_share(skill(sum(ours), sum(usual), 0)))
            OVER (PARTITION BY experiment, basin, month ORDER BY lead) AS share
    FROM (SELECT *, unnest(neighbouring_months(issued)) AS month FROM months)
    GROUP BY experiment, basin, month, lead, target_period
)

SELECT experiment, basin, month, CAST(round(sum(share * target_period)) AS BIGINT) AS useful_days
FROM leads
GROUP BY experiment, basin, month;
