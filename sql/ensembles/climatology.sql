-- One row per experiment, basin and observed day: that calendar day's flows in other years, sorted.
CREATE OR REPLACE VIEW climatology AS
WITH samples AS (
    SELECT experiment, basin, calendar_day(date) AS calendar_day, year(date) AS year, flow_mm
    FROM smoothed_flow
    WHERE NOT is_leap_day(date)
)

SELECT
    target.experiment,
    target.basin,
    target.date AS target_date,
    target.flow_mm AS observed_mm,
    list_sort(list(samples.flow_mm)) AS members
FROM smoothed_flow AS target
JOIN samples
    ON samples.experiment = target.experiment
    AND samples.basin = target.basin
    AND samples.calendar_day = calendar_day(target.date)
    AND samples.year <> year(target.date)
GROUP BY target.experiment, target.basin, target.date, target.flow_mm;
