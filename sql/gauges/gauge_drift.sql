-- One row per checked gauge and date: the running sum of its departures from their mean.
--
-- A lasting change of rating shows as a bend.
CREATE OR REPLACE VIEW gauge_drift AS
WITH centred AS (
    SELECT basin, date, departure - avg(departure) OVER (PARTITION BY basin) AS departure
    FROM gauge_check
    WHERE departure IS NOT NULL AND NOT accepted
)

SELECT basin, date, sum(departure) OVER (PARTITION BY basin ORDER BY date) AS cumulated
FROM centred;
