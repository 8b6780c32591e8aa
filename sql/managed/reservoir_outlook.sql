-- One row per real forecast, alternative with a reservoir and day: quantiles of storage, in m³.
--
-- `run_out` is the chance that, by that day, the reservoir has been short of water at least once.
CREATE OR REPLACE VIEW reservoir_outlook AS
WITH members AS (
    SELECT
        *,
        bool_or(lacking_m3 > 0) OVER (
            PARTITION BY experiment, basin, issue_date, alternative, member ORDER BY date
        ) AS has_run_out
    FROM reservoir_member
)

SELECT
    experiment, basin, issue_date, alternative, date,
    quantile_disc(storage_m3, 0.1) AS q10_m3,
    quantile_disc(storage_m3, 0.25) AS q25_m3,
    quantile_disc(storage_m3, 0.5) AS q50_m3,
    quantile_disc(storage_m3, 0.75) AS q75_m3,
    quantile_disc(storage_m3, 0.9) AS q90_m3,
    avg(CAST(has_run_out AS INTEGER)) AS run_out
FROM members
GROUP BY experiment, basin, issue_date, alternative, date;
