-- One row per real forecast and threshold: whether the river is below it now, and since when.
--
-- `flow_mm` is the mean that the threshold applies to, up to the last believed flow, and
-- `days_observed` how many of its days have one. Days without a flow do not end a spell below.
-- If the order has delays, `below` tells whether the threshold is reached, and `days_counted` how
-- many of the days have passed that would change that. A well has `head_m` in place of a flow.
-- The last value tells the level until it is `recent_days` old.
CREATE OR REPLACE VIEW threshold_state AS
SELECT
    experiment, basin, issue_date, threshold, named, severity, grade, days, last_flow_day,
    if(is_head, NULL, stored.flow_mm) AS flow_mm,
    days_observed,
    threshold_on(seasons, issue_date) IS NOT NULL AS in_season,
    since,
    since IS NOT NULL AS below,
    enter_after, lift_after, days_counted,
    if(is_head, stored.flow_mm, NULL) AS head_m,
    recent_days, estimated
FROM forecast_level AS stored
WHERE last_flow_day IS NOT NULL;
