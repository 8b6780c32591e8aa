-- One row per real forecast, alternative and threshold: its chances, days below and deficit.
--
-- The columns are those of `threshold_outlook`, whose rows are here as the alternative 'forecast'.
CREATE OR REPLACE VIEW alternative_outlook AS
WITH states AS NOT MATERIALIZED (
    SELECT *, threshold_mm IS NOT NULL AND is_below(flow_mm, threshold_mm) AS below
    FROM (
        SELECT * REPLACE (flow_mm / coalesce(member_errors[member], 1) AS flow_mm)
        FROM trailing_means('alternative_member')
        LEFT JOIN internal.shared_error USING (experiment, basin, issue_date)
    )
    JOIN threshold_day USING (experiment, basin, issue_date, days, date)
)

SELECT
    experiment, basin, issue_date, alternative, position, threshold, severity,
    probability, probability_30_days, early_crossing, likely_crossing, days_below, deficit_mm,
    deficit_mm * area_km2 * 1000 AS deficit_m3,
    stale,
    internal.is_estimated(experiment, basin, issue_date) AS estimated
FROM crossings('states')
JOIN alternative USING (experiment, basin, issue_date, position)
JOIN basin USING (basin)
LEFT JOIN forecast_status USING (experiment, basin, issue_date);
