-- One row per estimated stream: its QMNA5, with an 80 % interval. It needs five complete years.
--
-- The years and the law are those of `low_flow_statistic`. The interval joins two doubts, as the
-- root of the sum of their squares in logs. One is the QMNA5 of each end of the band, since an
-- estimate's error lasts and does not average out. The other is that of so few years.
CREATE OR REPLACE VIEW estimated_qmna5 AS
WITH turns AS (
    SELECT basin, month(date + 15) AS month, round(avg(sqrt(flow_mm)), 9) AS wetness
    FROM estimate_day
    GROUP BY basin, month(date + 15)
),

starts AS (
    SELECT basin, if(
        max(wetness) FILTER (month = 1) >= avg(wetness), 1, first(month ORDER BY wetness DESC, month)
    ) AS first_month
    FROM turns
    GROUP BY basin
),

months AS (
    SELECT
        basin, year(date) - CAST(month(date) < first_month AS INTEGER) AS year, last_day(date) AS ends,
        avg(flow_mm) AS flow, avg(low_mm) AS low, avg(high_mm) AS high, count(*) AS days
    FROM estimate_day
    JOIN starts USING (basin)
    GROUP BY ALL
),

minima AS (
    SELECT basin, min(flow) AS flow, min(low) AS low, min(high) AS high
    FROM months
    WHERE days = day(ends)
    GROUP BY basin, year
    HAVING count(*) = 12
),

laws AS (
    SELECT
        basin, count(*) AS years,
        return_flow(list(flow), 5) AS qmna5,
        return_flow(list(low), 5) AS lowest,
        return_flow(list(high), 5) AS highest,
        -- The standard error of a quantile of a normal sample.
        normal_quantile(0.9) * stddev_samp(ln(nullif(flow, 0)))
            * sqrt(1 / years + normal_quantile(0.2) ** 2 / (2 * (years - 1))) AS sampling
    FROM minima
    GROUP BY basin
    HAVING count(*) >= 5
),

intervals AS (
    SELECT
        basin, qmna5 AS qmna5_mm,
        coalesce(
            qmna5 / exp(sqrt(ln(nullif(qmna5, 0) / nullif(lowest, 0)) ** 2 + sampling ** 2)), 0
        ) AS low_mm,
        coalesce(
            qmna5 * exp(sqrt(ln(nullif(highest, 0) / nullif(qmna5, 0)) ** 2 + sampling ** 2)), highest
        ) AS high_mm,
        years
    FROM laws
)

SELECT
    basin, years AS complete_years, qmna5_mm, low_mm, high_mm,
    to_m3s(qmna5_mm, area_km2) AS qmna5_m3s,
    to_m3s(low_mm, area_km2) AS low_m3s,
    to_m3s(high_mm, area_km2) AS high_m3s,
    stale
FROM estimated_basin
JOIN basin USING (basin)
LEFT JOIN intervals USING (basin);
