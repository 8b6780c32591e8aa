-- `replay_outcome`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.replay_outcome_of(basins) AS TABLE
WITH offsets AS (
    SELECT
        replay.*,
        dayofyear(issue_date) AS day_of_year,
        greatest(
            avg(issue_flow_mm) OVER (PARTITION BY experiment, basin, quantity, days) / 100, 1e-9
        ) AS offset_mm
    FROM replay
    SEMI JOIN query_table(basins) USING (experiment, basin)
),

starts AS (
    SELECT
        *,
        recession_start(
            issue_flow_mm + offset_mm,
            regr_slope(ln(observed_mm + offset_mm), ln(issue_flow_mm + offset_mm)) OVER four_weeks
        ) AS start
    FROM offsets
    WINDOW four_weeks AS (
        PARTITION BY experiment, basin, quantity, days, days_ahead, day_of_year // 28
    )
)

SELECT
    *,
    (observed_mm + offset_mm) / start AS change,
    list_sort(list(observed_mm) OVER same_day) AS every_year_mm,
    list_sort(list((observed_mm + offset_mm) / start) OVER same_day) AS changes
FROM starts
WINDOW same_day AS (PARTITION BY experiment, basin, quantity, days, days_ahead, day_of_year);
