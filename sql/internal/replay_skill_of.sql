-- `replay_skill`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.replay_skill_of(basins) AS TABLE
WITH weeks AS (
    SELECT *, list_sort(list(observed_mm) OVER same_day) AS every_year_mm
    FROM replay
    SEMI JOIN query_table(basins) USING (experiment, basin)
    WHERE quantity = 'week' AND days = 7
    WINDOW same_day AS (PARTITION BY experiment, basin, days_ahead, dayofyear(issue_date))
),

thirds AS (
    SELECT
        *,
        just_above(sample_quantile(every_year_mm, 1 / 3)) AS bound,
        CAST(observed_mm < bound AS INTEGER) AS outcome,
        len(every_year_mm) - 1 AS other_years
    FROM weeks
),

chances AS (
    SELECT
        experiment, basin, issue_date, weather, days_ahead, threshold,
        happened, brier, brier_climatology
    FROM internal.replay_chance_of(basins)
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

months AS (
    SELECT
        experiment, basin, weather, days_ahead // 7 AS week, threshold, month(issue_date) AS issued,
        count(*) AS forecasts, sum(brier) AS ours, sum(brier_climatology) AS usual,
        bitstring_agg(year(issue_date), 1700, 2200) FILTER (happened) AS years_below,
        bitstring_agg(year(issue_date), 1700, 2200) FILTER (NOT happened) AS years_above
    FROM chances
    WHERE brier_climatology IS NOT NULL
    GROUP BY ALL
),

pooled AS (
    SELECT
        experiment, basin, month, weather, week, threshold,
        CAST(sum(forecasts) AS BIGINT) AS forecasts,
        sum(ours) AS ours,
        round(sum(usual), 9) AS usual,
        threshold IS NOT NULL AND coalesce(
            bit_count(bit_or(years_below)) >= 4 AND bit_count(bit_or(years_above)) >= 4, false
        ) AS tested
    FROM (SELECT *, unnest(neighbouring_months(issued)) AS month FROM months)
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
