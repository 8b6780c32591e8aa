-- One row per group of days that any alert criterion treats alike: the sums behind the scores.
--
-- `tage score` copies this view into `tally`, which is a tenth as long as the forecasts.
-- Climatology is summed twice, to be judged on its own event days or on the forecast's.
CREATE OR REPLACE VIEW computed_tally AS
WITH days AS (
    SELECT
        experiment, basin, ours, by_ours, lead, observed_mm,
        month(target_date) AS month,
        if(by_ours, f.members_below / f.members, h.members_below / h.members) AS probability,
        observed_mm < threshold_mm AS low_flow,
        if(ours, f.mean_mm, h.mean_mm) - observed_mm AS error,
        if(ours, f.median_mm, h.median_mm) - observed_mm AS median_error,
        if(ours, f.variance, h.variance) AS variance,
        if(ours, f.rps, h.rps) AS rps
    FROM forecast_statistic AS f
    JOIN target_day AS h USING (experiment, basin, target_date)
    CROSS JOIN (VALUES (true, true), (false, true), (false, false)) AS sides (ours, by_ours)
)

SELECT
    experiment, basin,
    if(ours, 'forecast', 'climatology') AS system,
    if(by_ours, 'forecast', 'climatology') AS grouped_by,
    month, lead, probability, low_flow,
    count(*) AS days,
    sum(observed_mm) AS observed_mm,
    sum(error) AS error_mm,
    sum(error * error + variance) AS squared_error,
    sum(median_error * median_error) AS squared_median_error,
    sum(variance) AS variance,
    sum(rps) AS rps
FROM days
GROUP BY experiment, basin, ours, by_ours, month, lead, probability, low_flow;
