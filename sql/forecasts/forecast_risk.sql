-- One row per experiment, basin and issue date: the risk of the next 30 days, in one number.
--
-- `risk` is the mean chance of falling below, over the thresholds that are in season in those days.
-- `threshold` is the most severe of them with a chance of a half or more, or else the mildest.
CREATE OR REPLACE VIEW forecast_risk AS
SELECT risk.* EXCLUDE (estimated), stale, estimated
FROM internal.risk AS risk
LEFT JOIN forecast_status USING (experiment, basin, issue_date);
