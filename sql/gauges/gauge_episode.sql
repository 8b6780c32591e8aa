-- One row per checked gauge and episode: a run of departures on one side of the interval.
--
-- Up to three days within the interval, or missing, do not end a run. `score` is the sum of the
-- squared departures, so that it grows with both length and size. Accepted dates are left out.
CREATE OR REPLACE VIEW gauge_episode AS
WITH departures AS (
    SELECT
        basin, date, observed_m3s, modelled_m3s, departure,
        departure > 0 AS too_high,
        if(step = 'day', date, last_day(date)) AS last_day,
        coalesce(date - lag(last_day) OVER same_side > 4, true) AS opens
    FROM gauge_check
    WHERE suspect AND NOT accepted
    WINDOW same_side AS (PARTITION BY basin, departure > 0 ORDER BY date)
),

numbered AS (
    SELECT *, count(*) FILTER (opens) OVER (PARTITION BY basin, too_high ORDER BY date) AS run
    FROM departures
),

episodes AS (
    SELECT
        basin,
        min(date) AS first_day,
        max(numbered.last_day) AS last_day,
        max(numbered.last_day) - min(date) + 1 AS days,
        ratio(sum(observed_m3s), sum(modelled_m3s)) - 1 AS relative_error,
        sum(departure * departure) AS score
    FROM numbered
    GROUP BY basin, too_high, run
)

SELECT
    basin,
    row_number() OVER (PARTITION BY basin ORDER BY score DESC, first_day) AS rank,
    first_day, last_day, days, relative_error, score
FROM episodes;
