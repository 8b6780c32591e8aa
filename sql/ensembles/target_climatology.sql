-- One row per experiment, basin and observed day: its threshold, climatology and classes of flow.
CREATE OR REPLACE VIEW target_climatology AS
SELECT
    experiment, basin, target_date, observed_mm, threshold_mm,
    sample_quantile(members, 1 / 3) AS lower_bound_mm,
    sample_quantile(members, 2 / 3) AS upper_bound_mm,
    members
FROM climatology
JOIN threshold USING (experiment, basin)
WHERE threshold.calendar_day = calendar_day(target_date);
