-- One row per experiment, replayed well, month of issue and weather: how far ahead it is useful.
--
-- `useful_days` is made like a river's, from the skill against climatology over the month and its
-- two neighbours. A forecast that only equals persistence still tells far more than the season does.
-- `beats_persistence_days` is the last lead before the first at which persistence does as well.
CREATE OR REPLACE VIEW head_horizon AS
WITH leads AS (
    SELECT
        experiment, basin, pooled AS month, weather, days_ahead,
        sum(forecasts) AS scored,
        sum(crps * forecasts) AS ours,
        skill(ours, sum(crps_climatology * forecasts), 0) AS over_climatology,
        skill(ours, sum(crps_persistence * forecasts), 0) AS over_persistence
    FROM (SELECT *, unnest(neighbouring_months(month)) AS pooled FROM head_skill)
    GROUP BY experiment, basin, pooled, weather, days_ahead
),

shares AS (
    SELECT
        *,
        days_ahead - lag(days_ahead, 1, 0) OVER so_far AS days,
        min(useful_share(over_climatology)) OVER so_far AS share,
        min(coalesce(over_persistence, 0)) OVER so_far > 0 AS gains
    FROM leads
    WINDOW so_far AS (PARTITION BY experiment, basin, month, weather ORDER BY days_ahead)
)

SELECT
    experiment, basin, month, weather,
    CAST(round(sum(share * days)) AS BIGINT) AS useful_days,
    CAST(coalesce(max(days_ahead) FILTER (gains), 0) AS BIGINT) AS beats_persistence_days
FROM shares
JOIN lowflow_setting USING (experiment)
GROUP BY experiment, basin, month, weather, weather_source
HAVING weather_source IS NULL OR max(scored) >= 40;
