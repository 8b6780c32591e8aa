-- One row per basin and low-flow year without a missing flow: its lowest 3, 7 and 10-day means.
--
-- The year begins in the basin's wet season, and is named after the calendar year of its first day.
CREATE OR REPLACE VIEW annual_low_flow AS
WITH years AS (
    SELECT basin, year, list(flow_mm ORDER BY date) AS flows
    FROM internal.low_flow_day
    GROUP BY basin, year
    HAVING count(flow_mm) = max(days_in_year)
),

-- Each sum builds on shorter ones. It is NULL where it would run past the year's last day.
threes AS (
    SELECT *, list_transform(flows, lambda flow, day: flow + flows[day + 1] + flows[day + 2]) AS of_3
    FROM years
),

sevens AS (
    SELECT *, list_transform(of_3, lambda total, day: total + of_3[day + 3] + flows[day + 6]) AS of_7
    FROM threes
)

SELECT
    basin, year,
    round(list_min(of_3) / 3, 9) AS vcn3_mm,
    round(list_min(of_7) / 7, 9) AS vcn7_mm,
    round(list_min(list_transform(of_7, lambda total, day: total + of_3[day + 7])) / 10, 9) AS vcn10_mm
FROM sevens;
