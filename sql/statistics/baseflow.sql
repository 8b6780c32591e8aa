-- One row per basin and day between two turning points: the flow, and its slow part.
--
-- Smoothed minima (Gustard et al. 1992): the lowest day of each five is a turning point if 0.9 of
-- it is no higher than the lowest of the five before and after. Baseflow runs straight between
-- turning points, and never above the flow.
CREATE OR REPLACE VIEW baseflow AS
WITH days AS (
    SELECT basin, date, flow_mm, (date - min(date) OVER (PARTITION BY basin)) // 5 AS block
    FROM trusted_observation
    WHERE flow_mm IS NOT NULL
),

minima AS (
    SELECT
        basin, date, flow_mm, block,
        row_number() OVER (PARTITION BY basin, block ORDER BY flow_mm, date) = 1 AS is_lowest,
        min(flow_mm) OVER (blocks RANGE BETWEEN 1 PRECEDING AND 1 PRECEDING) AS before,
        min(flow_mm) OVER (blocks RANGE BETWEEN 1 FOLLOWING AND 1 FOLLOWING) AS after
    FROM days
    WINDOW blocks AS (PARTITION BY basin ORDER BY block)
),

turns AS (
    SELECT
        basin, date, flow_mm,
        if(
            is_lowest AND 0.9 * flow_mm <= before AND 0.9 * flow_mm <= after,
            {'date': date, 'flow': flow_mm},
            NULL
        ) AS turn
    FROM minima
),

spans AS (
    SELECT
        basin, date, flow_mm,
        last_value(turn IGNORE NULLS) OVER (PARTITION BY basin ORDER BY date) AS opening,
        last_value(turn IGNORE NULLS) OVER (PARTITION BY basin ORDER BY date DESC) AS closing
    FROM turns
)

SELECT
    basin, date, flow_mm,
    least(
        flow_mm,
        opening.flow + (closing.flow - opening.flow)
        * coalesce(ratio(date - opening.date, closing.date - opening.date), 0)
    ) AS baseflow_mm
FROM spans
WHERE opening IS NOT NULL AND closing IS NOT NULL;
