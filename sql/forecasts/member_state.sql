-- One row per real forecast, threshold, day and member: whether the member is below it.
--
-- `flow_mm` is the mean that the threshold applies to. Out of season, no member is below.
CREATE OR REPLACE VIEW member_state AS
SELECT
    experiment, basin, issue_date, threshold, severity, date, member, flow_mm, threshold_mm,
    threshold_mm IS NOT NULL AND is_below(flow_mm, threshold_mm) AS below
FROM forecast_mean
JOIN threshold_day USING (experiment, basin, issue_date, days, date);
