-- One row per basin and calendar year without a missing flow: its lowest monthly mean (QMNA).
CREATE OR REPLACE VIEW annual_minimum AS
WITH months AS (
    SELECT basin, year(date) AS year, avg(flow_mm) AS flow_mm, count(flow_mm) AS days
    FROM trusted_observation
    GROUP BY basin, year(date), month(date)
)

SELECT basin, year, round(min(flow_mm), 9) AS qmna_mm
FROM months
GROUP BY basin, year
HAVING sum(days) = dayofyear(make_date(year, 12, 31));
