-- One row per experiment, basin, month of issue, weather and week: the skill behind the horizon.
--
-- It is the Brier skill of the weekly chances against climatology, with the neighbouring months.
-- It pools the thresholds that the river was below in four years or more, and above in as many.
-- Where there is none, it is that of falling in the lowest third of the flows for the date.
CREATE OR REPLACE VIEW replay_skill AS
WITH thirds AS (
    SELECT
        *,
        just_above(sample_quantile(every_year_mm, 1 / 3)) AS bound,
        CAST(observed_mm < bound AS INTEGER) AS outcome,
        len(every_year_mm) - 1 AS other_years
    FROM replay_outcome
    WHERE quantity = 'week' AND days = 7
),

chances AS (
    SELECT
        experiment, basin, issue_date, weather, days_ahead, threshold,
        happened, brier, brier_climatology
    FROM replay_chance
    WHERE quantity = 'week'
    UNION ALL
    SELECT
        experiment, basin, issue_date, weather, days_ahead, NULL, outcome = 1,
        (sorted_below(quantiles, bound * (1 + 1e-5)) / len(quantiles) - outcome) ** 2,
        fair_brier(
            ratio(sorted_below(every_year_mm, bound) - outcome, other_years), other_years, outcome
        )
    FROM thirds
),

pooled AS (
    SELECT
        experiment, basin, month, weather, days_ahead // 7 AS week, threshold,
        count(*) AS forecasts,
        sum(brier) AS ours,
        round(sum(brier_climatology), 9) AS usual,
        threshold IS NOT NULL AND least(
            count(DISTINCT year(issue_date)) FILTER (happened),
            count(DISTINCT year(issue_date)) FILTER (NOT happened)
        ) >= 4 AS tested
    FROM (SELECT *, unnest(neighbouring_months(month(issue_date))) AS month FROM chances)
    WHERE brier_climatology IS NOT NULL
    GROUP BY experiment, basin, month, weather, week, threshold
)

SELECT
    experiment, basin, month, weather, week,
    max(forecasts) AS forecasts,
    bool_or(tested) AS at_thresholds,
    coalesce(
        skill(sum(ours) FILTER (tested), sum(usual) FILTER (tested), 0),
        skill(sum(ours) FILTER (threshold IS NULL), sum(usual) FILTER (threshold IS NULL), 0)
    ) AS skill
FROM pooled
GROUP BY experiment, basin, month, weather, week;
