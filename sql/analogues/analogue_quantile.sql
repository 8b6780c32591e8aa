-- One row per experiment, basin, method, kind and day: the 20, 60 and 90 % quantiles of rain.
--
-- Each is the smallest amount whose cumulative weight reaches the level.
CREATE OR REPLACE VIEW analogue_quantile AS
WITH cumulated AS (
    SELECT
        experiment, basin, method, kind, date, precip_mm,
        sum(weight) OVER (day ORDER BY precip_mm) / sum(weight) OVER day AS share
    FROM analogue_sample
    WINDOW day AS (PARTITION BY experiment, basin, method, kind, date)
)

SELECT
    experiment, basin, method, kind, date,
    min(precip_mm) FILTER (share >= 0.2) AS q20_mm,
    min(precip_mm) FILTER (share >= 0.6) AS q60_mm,
    min(precip_mm) FILTER (share >= 0.9) AS q90_mm
FROM cumulated
GROUP BY experiment, basin, method, kind, date;
