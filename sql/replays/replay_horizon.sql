-- One row per experiment, replayed basin, month of issue and weather: how many days ahead are useful.
--
-- Each week adds its useful share of seven days, and no more than the week before did. `basis` says
-- whether the weeks that count were judged at the 'thresholds', at 'low flows' in general, or 'both'.
-- With a weather source, a kind of weather counts once it has been replayed often enough.
-- A well's days are those of `head_horizon`, and its basis is 'heads'.
CREATE OR REPLACE VIEW replay_horizon AS
WITH weeks AS (
    SELECT
        *,
        min(useful_share(skill))
            OVER (PARTITION BY experiment, basin, month, weather ORDER BY week) AS share
    FROM replay_skill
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

SELECT experiment, basin, month, useful_days, 'heads', weather FROM head_horizon;
