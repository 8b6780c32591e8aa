-- One row per checked gauge and date: the running sum of its anomalies, capped and centred.
--
-- A lasting change of rating shows as a bend.
CREATE OR REPLACE VIEW gauge_drift AS
WITH centred AS (
    SELECT
        basin, date,
        least(3, greatest(-3, anomaly)) AS capped,
        capped - avg(capped) OVER (PARTITION BY basin) AS excess
    FROM gauge_anomaly
)

SELECT basin, date, sum(excess) OVER (PARTITION BY basin ORDER BY date) AS cumulated
FROM centred;
