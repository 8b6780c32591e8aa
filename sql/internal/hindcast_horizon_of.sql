-- `hindcast_horizon`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.hindcast_horizon_of(basins) AS TABLE
WITH months AS (
    SELECT
        experiment, basin, lead, target_period,
        month(target_date - lead * target_period) AS issued,
        sum(forecast.crps) AS ours,
        sum(climate.crps) AS usual
    FROM (FROM forecast_statistic SEMI JOIN query_table(basins) USING (experiment, basin)) AS forecast
    JOIN (FROM target_day SEMI JOIN query_table(basins) USING (experiment, basin)) AS climate
        USING (experiment, basin, target_date)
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
