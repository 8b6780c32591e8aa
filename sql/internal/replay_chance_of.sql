-- `replay_chance`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.replay_chance_of(basins) AS TABLE
WITH events AS (
    SELECT
        experiment, basin, issue_date, day_of_year, quantity, days_ahead, threshold, severity,
        weather,
        greatest(threshold_mm * (1 - 1e-9), just_above(0)) AS bound,
        CAST(observed_mm < bound AS INTEGER) AS outcome,
        sorted_below(quantiles, bound) / len(quantiles) AS probability,
        len(changes) - 1 AS other_years,
        sorted_below(changes, (bound + offset_mm) / start) AS receding
    FROM internal.replay_outcome_of(basins) AS replayed
    JOIN replay_threshold AS ruled USING (experiment, basin)
    WHERE quantity IN ('week', 'lowest') AND CASE quantity
        WHEN 'week' THEN replayed.days = greatest(ruled.days, 7)
            AND season_left(issue_date + days_ahead - 6, first_day, last_day) >= 7
        ELSE replayed.days = ruled.days AND NOT is_below(issue_flow_mm, threshold_mm)
            AND season_left(issue_date + 1, first_day, last_day) >= days_ahead
    END
),

referred AS (
    SELECT
        *,
        count(*) OVER alike - 1 AS alike_years,
        ratio(sum(outcome) OVER alike - outcome, alike_years) AS usual,
        ratio(greatest(receding - outcome, 0), other_years) AS recession
    FROM events
    WINDOW alike AS (PARTITION BY experiment, basin, quantity, days_ahead, day_of_year, threshold)
)

SELECT
    experiment, basin, issue_date,
    month(issue_date) AS month,
    quantity, days_ahead, threshold, severity, probability,
    outcome = 1 AS happened,
    (probability - outcome) ** 2 AS brier,
    fair_brier(usual, alike_years, outcome) AS brier_climatology,
    fair_brier(recession, other_years, outcome) AS brier_recession,
    weather
FROM referred;
