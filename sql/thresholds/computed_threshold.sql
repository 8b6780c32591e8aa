-- One row per experiment, basin and calendar day: the threshold that today's settings give.
--
-- It is NULL where the record cannot give one. `tage score` stores these rows in `threshold`.
CREATE OR REPLACE VIEW computed_threshold AS
WITH calendar AS (
    SELECT calendar_day(DATE '2001-01-01' + CAST(range AS INTEGER)) AS calendar_day
    FROM range(365)
),

all_days AS (
    SELECT experiment, basin, sample_quantile(list_sort(list(flow_mm)), threshold_quantile) AS mm
    FROM smoothed_flow
    JOIN lowflow_setting USING (experiment)
    GROUP BY experiment, basin, threshold_quantile
),

same_day AS (
    SELECT
        experiment,
        basin,
        calendar_day(date) AS calendar_day,
        sample_quantile(list_sort(list(flow_mm)), day_quantile) AS mm
    FROM smoothed_flow
    JOIN lowflow_setting USING (experiment)
    WHERE NOT is_leap_day(date)
    GROUP BY experiment, basin, calendar_day(date), day_quantile
),

qmna AS (
    SELECT experiment, basin, return_flow(list(qmna_mm), return_period) AS mm
    FROM annual_minimum
    JOIN hindcast_basin USING (basin)
    JOIN lowflow_setting USING (experiment)
    JOIN internal.low_flow_year USING (basin)
    WHERE threshold = 'qmna' AND make_date(year + 1, first_month, 1) - 1 <= record_last_day
    GROUP BY experiment, basin, return_period
)

SELECT
    experiment,
    basin,
    calendar_day,
    CASE threshold
        WHEN 'value'
            THEN round(threshold_value / if(threshold_unit = 'mm', 1, to_m3s(1, area_km2)), 9)
        WHEN 'quantile' THEN all_days.mm
        WHEN 'qmna' THEN qmna.mm
        WHEN 'seasonal' THEN least(same_day.mm, all_days.mm)
    END AS threshold_mm
FROM hindcast_basin
JOIN lowflow_setting USING (experiment)
JOIN basin USING (basin)
CROSS JOIN calendar
LEFT JOIN all_days USING (experiment, basin)
LEFT JOIN same_day USING (experiment, basin, calendar_day)
LEFT JOIN qmna USING (experiment, basin);
