-- One row per real forecast, length of mean and span of days: each member's lowest flow, sorted.
--
-- The share of them below any flow is the chance of falling below it within the span.
CREATE OR REPLACE VIEW forecast_lowest AS
WITH members AS (
    SELECT experiment, basin, issue_date, days, within_days, min(flow_mm) AS lowest_mm
    FROM forecast_mean
    JOIN (VALUES (7), (14), (30), (60)) AS spans (within_days) ON date - issue_date <= within_days
    GROUP BY experiment, basin, issue_date, days, within_days, member
    HAVING count(*) = within_days
)

SELECT
    experiment, basin, issue_date, days, within_days, list_sort(list(lowest_mm)) AS lowest_mm,
    internal.is_estimated(experiment, basin, issue_date) AS estimated
FROM members
GROUP BY experiment, basin, issue_date, days, within_days;
