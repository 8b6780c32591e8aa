-- One row per checked gauge and episode: a stretch that reads high or low, with a suspect date.
--
-- Page's CUSUM adds each anomaly, capped at 3, less 1. An episode runs from where that sum leaves
-- zero to its peak, which is the score. A value off by more than a factor of 8 adds its squared
-- anomaly. A gap of over a month ends an episode.
CREATE OR REPLACE VIEW gauge_episode AS
WITH dated AS (
    SELECT *, date - lag(date) OVER (PARTITION BY basin ORDER BY date) > 31 AS after_gap
    FROM gauge_anomaly
),

summed AS (
    SELECT
        *,
        count(*) FILTER (after_gap) OVER in_time AS spell,
        least(3, greatest(-3, side * anomaly)) - 1 AS gain,
        sum(gain) OVER in_time AS total
    FROM dated
    CROSS JOIN (VALUES (1), (-1)) AS sides (side)
    WINDOW in_time AS (PARTITION BY basin, side ORDER BY date ROWS UNBOUNDED PRECEDING)
),

-- The lowest total so far marks where the sum last left zero, so it names the run.
runs AS (
    SELECT
        *,
        round(min(total - gain) OVER in_spell, 6) AS run,
        total - run AS cusum
    FROM summed
    WINDOW in_spell AS (PARTITION BY basin, side, spell ORDER BY date ROWS UNBOUNDED PRECEDING)
),

rising AS (
    FROM runs
    WHERE cusum > 1e-5
    QUALIFY date <= arg_max(date, cusum) OVER (PARTITION BY basin, side, spell, run)
),

episodes AS (
    SELECT
        basin,
        min(date) AS first_day,
        max(if(step = 'day', date, last_day(date))) AS last_day,
        sum(observed_m3s) / sum(modelled_m3s) - 1 AS relative_error,
        max(cusum) + max(if(side * error > ln(8), anomaly * anomaly, 0)) AS score
    FROM rising
    GROUP BY basin, side, spell, run
    HAVING bool_or(suspect)
)

SELECT
    basin,
    row_number() OVER (PARTITION BY basin ORDER BY score DESC, first_day) AS rank,
    first_day, last_day,
    last_day - first_day + 1 AS days,
    relative_error, score
FROM episodes;
