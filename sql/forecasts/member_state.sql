-- One row per real forecast, threshold, day and member: whether the member is below it.
--
-- `flow_mm` is the mean that the threshold applies to. Out of season, no member is below.
-- Under a quantile of a stream's own estimates, it is without the member's lasting error.
CREATE OR REPLACE VIEW member_state AS
SELECT
    experiment, basin, issue_date, threshold, severity, date, member,
    means.flow_mm / coalesce(member_errors[member], 1) AS flow_mm,
    threshold_mm,
    threshold_mm IS NOT NULL
        AND is_below(means.flow_mm / coalesce(member_errors[member], 1), threshold_mm) AS below,
    threshold_day.estimated
FROM forecast_mean AS means
JOIN threshold_day USING (experiment, basin, issue_date, days, date)
LEFT JOIN internal.shared_error USING (experiment, basin, issue_date);
