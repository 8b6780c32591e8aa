-- One row per row of `replay` that agrees with the settings, with what the other years did.
--
-- Replays fall on the same days of every year. `change` is the observed flow over the issue day's,
-- both raised by a hundredth of the mean. A recession applies the other years' changes to today's.
CREATE OR REPLACE VIEW replay_outcome AS
WITH offset_flows AS (
    SELECT
        replay.*,
        dayofyear(issue_date) AS day_of_year,
        avg(issue_flow_mm) OVER (PARTITION BY experiment, basin, quantity) / 100 AS offset_mm,
        (observed_mm + offset_mm) / (issue_flow_mm + offset_mm) AS change
    FROM replay
    JOIN usable_step USING (experiment, basin)
    WHERE step = 'verify'
)

SELECT
    *,
    list_sort(list(observed_mm) OVER same_day) AS every_year_mm,
    list_sort(list(change) OVER same_day) AS changes
FROM offset_flows
WINDOW same_day AS (PARTITION BY experiment, basin, quantity, days_ahead, day_of_year);
