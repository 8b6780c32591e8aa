-- One row per group of days that any alert criterion treats alike: the sums behind the scores.
--
-- `tage score` stores these rows in `tally`, which is a tenth as long as the forecasts.
-- Climatology is given twice, to be judged on its own event days or on the forecast's.
CREATE OR REPLACE VIEW computed_tally AS
WITH grouped AS (
    SELECT
        experiment, basin, lead,
        month(target_date) AS month,
        observed_mm < threshold_mm AS low_flow,
        f.members_below / f.members AS our_probability,
        h.members_below / h.members AS their_probability,
        count(*) AS days,
        sum(observed_mm) AS total_mm,
        error_sums(f.mean_mm - observed_mm, f.median_mm - observed_mm, f.variance, f.rps) AS ours,
        error_sums(h.mean_mm - observed_mm, h.median_mm - observed_mm, h.variance, h.rps) AS theirs
    FROM forecast_statistic AS f
    JOIN target_day AS h USING (experiment, basin, target_date)
    GROUP BY experiment, basin, month, lead, low_flow,
        GROUPING SETS (our_probability, their_probability)
)

SELECT
    experiment, basin, system, grouped_by, month, lead,
    coalesce(our_probability, their_probability) AS probability,
    low_flow, days,
    total_mm AS observed_mm,
    unnest(if(system = 'forecast', ours, theirs))
FROM grouped
JOIN (
    VALUES ('forecast', 'forecast'), ('climatology', 'forecast'), ('climatology', 'climatology')
) AS sides (system, grouped_by)
    ON grouped_by = if(our_probability IS NULL, 'climatology', 'forecast');
