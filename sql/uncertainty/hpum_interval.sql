-- One row per experiment, basin and month: the 90 % bootstrap interval of the HPUM, in days.
--
-- The row whose month is NULL is the basin's.
CREATE OR REPLACE VIEW hpum_interval AS
SELECT
    experiment, basin, month,
    interval_90(hpum_days)[1] AS low_days,
    interval_90(hpum_days)[2] AS high_days
FROM bootstrap_hpum
GROUP BY experiment, basin, month;
