-- One row per experiment and month: how the season's bulletins have turned out, up to that month's.
--
-- It counts the rows of `issued_outcome` for one bulletin a month, the one that was current as the
-- month began, so that a crossing is not counted thirty times. The season begins in January, or in
-- July if the stations lie south of the equator. Of the outcomes that are known, `expected` is the
-- sum of the chances, `happened` the number of crossings, and `brier` their mean squared difference.
-- A crossing for which no chance was given counts as a chance of 0. `backdated` counts the
-- bulletins that were published more than a day after their date.
CREATE OR REPLACE VIEW issued_score AS
WITH outcomes AS (
    SELECT
        * EXCLUDE (month),
        CASE
            WHEN outcome IN ('hit', 'miss') THEN 1 WHEN outcome IN ('false alarm', 'correct') THEN 0
        END AS event,
        if(event IS NULL, NULL, coalesce(probability, 0)) AS chance
    FROM internal.month_outcome
),

seasons AS (
    SELECT
        experiment, bulletin_date, edition, backdated,
        CAST(date_trunc('year', monthly.month - shift) + shift AS DATE) AS season_start,
        unnest(range(monthly.month, season_start + INTERVAL 1 YEAR, INTERVAL 1 MONTH)) AS until
    FROM internal.month_bulletin AS monthly, (SELECT to_months(if(avg(lat) < 0, 6, 0)) AS shift FROM basin)
)

SELECT
    experiment, CAST(until AS DATE) AS month, season_start,
    count(DISTINCT bulletin_date) AS bulletins,
    count(*) FILTER (outcome = 'hit') AS hits,
    count(*) FILTER (outcome = 'miss') AS misses,
    count(*) FILTER (outcome = 'false alarm') AS false_alarms,
    count(*) FILTER (outcome = 'correct') AS correct,
    count(*) FILTER (outcome = 'not known') AS not_known,
    coalesce(sum(chance), 0) AS expected,
    hits + misses AS happened,
    avg((chance - event) ** 2) AS brier,
    count(DISTINCT bulletin_date) FILTER (backdated) AS backdated
FROM seasons
LEFT JOIN outcomes USING (experiment, bulletin_date, edition)
WHERE until <= (SELECT max(date) + 1 FROM observation)
GROUP BY experiment, until, season_start;
