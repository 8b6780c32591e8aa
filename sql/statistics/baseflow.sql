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

blocks AS (
    SELECT basin, block, unnest(min({'flow': flow_mm, 'date': date}))
    FROM days
    GROUP BY basin, block
),

turns AS (
    SELECT basin, date, flow
    FROM blocks
    WINDOW in_order AS (PARTITION BY basin ORDER BY block)
    QUALIFY lead(block) OVER in_order - lag(block) OVER in_order = 2
        AND 0.9 * flow <= least(lag(flow) OVER in_order, lead(flow) OVER in_order)
),

-- The last turning point spans only its day.
spans AS (
    SELECT
        basin, date AS opening, flow,
        coalesce(lead(date) OVER in_order - date, 1) AS length,
        coalesce(lead(flow) OVER in_order - flow, 0) AS rise
    FROM turns
    WINDOW in_order AS (PARTITION BY basin ORDER BY date)
),

lines AS (
    SELECT
        basin,
        opening + CAST(elapsed AS INTEGER) AS date,
        flow + rise * (elapsed / length) AS line_mm
    FROM (SELECT *, unnest(range(length)) AS elapsed FROM spans)
)

SELECT basin, date, flow_mm, least(flow_mm, line_mm) AS baseflow_mm
FROM lines
JOIN trusted_observation USING (basin, date)
WHERE flow_mm IS NOT NULL;
