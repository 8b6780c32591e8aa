-- One row per group of days in `tally`, under the experiment's reference: whether they are events.
--
-- An event day has an observed low flow or an alert. Under the `paired` reference climatology
-- takes the forecast's event days; otherwise it has its own.
CREATE OR REPLACE VIEW event_tally AS
SELECT
    experiment, basin, system,
    CAST(month AS BIGINT) AS month,
    lead,
    low_flow OR alert_raised(probability, 1, alert_criterion) AS event,
    days, observed_mm, error_mm, squared_error, squared_median_error, variance, rps
FROM tally
JOIN usable_score USING (experiment, basin)
JOIN lowflow_setting USING (experiment)
WHERE grouped_by = if(reference = 'paired', 'forecast', system);
