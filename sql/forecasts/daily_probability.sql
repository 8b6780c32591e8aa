-- One row per experiment, basin, issue date, threshold and day: the chance of being below it.
CREATE OR REPLACE VIEW daily_probability AS
SELECT
    experiment, basin, issue_date, threshold, severity, date,
    len(list_filter(members, lambda flow: is_below(flow, threshold_mm))) / len(members)
        AS probability
FROM forecast_day
JOIN forecast_threshold USING (experiment, basin, issue_date);
