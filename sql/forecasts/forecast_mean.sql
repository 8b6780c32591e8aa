-- One row per real forecast, length of mean that its thresholds use, day and member.
CREATE OR REPLACE VIEW forecast_mean AS
WITH real_members AS NOT MATERIALIZED (SELECT *, 0 AS position FROM forecast_member)

SELECT * EXCLUDE (position), internal.is_estimated(experiment, basin, issue_date) AS estimated
FROM trailing_means('real_members');
