-- One row per checked gauge and episode: a stretch of time in which it reads too high or too low.
--
-- Page's CUSUM adds up the anomalies, each capped at 3 and then reduced by 1. An episode runs from
-- where that sum leaves zero to its peak, and must include a suspect date. Its score is that peak.
-- If a day is off by a factor of 8, or a month by 2, the largest such squared anomaly is added to
-- the score. A gap of over a month ends an episode.
CREATE OR REPLACE VIEW computed_gauge_episode AS
WITH steps AS (
    SELECT
        basin, step, date, observed_m3s, modelled_m3s, suspect, error, anomaly,
        least(3, greatest(-3, anomaly)) AS capped,
        -- A gap costs more than any record can gain, which resets the sum.
        if(date - lag(date) OVER in_time > 31, 1e6, 0) AS toll
    FROM gauge_anomaly
    WINDOW in_time AS (PARTITION BY basin ORDER BY date)
),

totals AS (
    SELECT
        *,
        sum(capped - 1 - toll) OVER in_time AS high,
        sum(-capped - 1 - toll) OVER in_time AS low
    FROM steps
    WINDOW in_time AS (PARTITION BY basin ORDER BY date ROWS UNBOUNDED PRECEDING)
),

-- The lowest total before a date marks where the sum last left zero, so it identifies the run.
floors AS (
    SELECT
        *,
        min(high - capped + 1) OVER in_time AS high_floor,
        min(low + capped + 1) OVER in_time AS low_floor
    FROM totals
    WINDOW in_time AS (PARTITION BY basin ORDER BY date ROWS UNBOUNDED PRECEDING)
),

runs AS (
    SELECT
        basin, step, date, observed_m3s, modelled_m3s, suspect, error, anomaly, side,
        if(side = 1, high_floor, low_floor) AS run,
        if(side = 1, high, low) - run AS cusum
    FROM floors
    CROSS JOIN (VALUES (1), (-1)) AS sides (side)
    WHERE cusum > 1e-4
),

rising AS (
    FROM runs QUALIFY date <= arg_max(date, cusum) OVER (PARTITION BY basin, side, run)
),

episodes AS (
    SELECT
        basin,
        min(date) AS first_day,
        max(if(step = 'day', date, last_day(date))) AS last_day,
        sum(observed_m3s) / sum(modelled_m3s) - 1 AS relative_error,
        max(cusum)
        + max(if(side * error > ln(if(step = 'day', 8, 2)), anomaly * anomaly, 0)) AS score
    FROM rising
    GROUP BY basin, side, run
    HAVING bool_or(suspect)
)

SELECT
    basin,
    row_number() OVER (PARTITION BY basin ORDER BY score DESC, first_day) AS rank,
    first_day, last_day,
    last_day - first_day + 1 AS days,
    relative_error, score
FROM episodes;
