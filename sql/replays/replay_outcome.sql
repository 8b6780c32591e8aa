-- One row per row of `replay` that agrees with the settings, with what the other years did.
--
-- Replays fall on the same days of every year. `start` is the part of the issue day's flow that a
-- recession keeps, and `change` is the observed flow divided by it. A hundredth of the mean flow is
-- added to both flows, so that these ratios exist for a dry river.
CREATE OR REPLACE VIEW replay_outcome AS
WITH offsets AS (
    SELECT
        replay.*,
        dayofyear(issue_date) AS day_of_year,
        greatest(
            avg(issue_flow_mm) OVER (PARTITION BY experiment, basin, quantity, days) / 100, 1e-9
        ) AS offset_mm
    FROM replay
    JOIN usable_step USING (experiment, basin)
    WHERE step = 'verify'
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
