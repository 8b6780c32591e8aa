-- One row per experiment, basin, target day and lead: the forecast (our) and climatology (their).
--
-- Alerts and event days are those of `verification`, whose row for each system doubles the work.
CREATE OR REPLACE VIEW internal.paired_forecast AS
SELECT
    experiment, basin, target_date, lead, observed_mm,
    observed_mm < threshold_mm AS low,
    alert_raised(f.members_below, f.members, alert_criterion) AS our_alert,
    alert_raised(h.members_below, h.members, alert_criterion) AS their_alert,
    low OR our_alert AS our_event,
    low OR if(reference = 'paired', our_alert, their_alert) AS their_event,
    CAST(f.rps AS DOUBLE) AS our_rps, h.rps AS their_rps,
    CAST(f.crps AS DOUBLE) AS our_crps, h.crps AS their_crps,
    (f.mean_mm - observed_mm) ** 2 + f.variance AS our_square,
    (h.mean_mm - observed_mm) ** 2 + h.variance AS their_square
FROM forecast_statistic AS f
JOIN (
    SELECT target_day.*, alert_criterion, reference
    FROM target_day
    JOIN usable_score USING (experiment, basin)
    JOIN lowflow_setting USING (experiment)
) AS h USING (experiment, basin, target_date);
