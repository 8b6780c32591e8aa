-- One row per estimated forecast whose thresholds are quantiles: its members' lasting errors.
--
-- Such a threshold is wrong by the same factor as the flow, so members are held to it without them.
CREATE OR REPLACE VIEW internal.shared_error AS
SELECT experiment, basin, issue_date, member_errors
FROM issued_forecast
SEMI JOIN (FROM forecast_level WHERE estimated AND NOT named) USING (experiment, basin, issue_date);
