-- `replay_horizon`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.replay_horizon_of(basins) AS TABLE
WITH weeks AS (
    SELECT
        *,
        min(useful_share(skill))
            OVER (PARTITION BY experiment, basin, month, weather ORDER BY week) AS share
    FROM internal.replay_skill_of(basins)
)

SELECT
    experiment, basin, month,
    CAST(if(min(share) = 1, leads * target_period, round(7 * sum(share))) AS BIGINT) AS useful_days,
    CASE
        WHEN bool_and(at_thresholds) FILTER (share > 0 OR week = 1) THEN 'thresholds'
        WHEN bool_or(at_thresholds) FILTER (share > 0 OR week = 1) THEN 'both'
        ELSE 'low flows'
    END AS basis,
    weather
FROM weeks
JOIN lowflow_setting USING (experiment)
GROUP BY experiment, basin, month, weather, weather_source, leads, target_period
HAVING weather_source IS NULL OR max(forecasts) >= 40

UNION ALL

SELECT experiment, basin, month, useful_days, 'heads', weather
FROM head_horizon SEMI JOIN query_table(basins) USING (experiment, basin);
