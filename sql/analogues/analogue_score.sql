-- One row per experiment, basin and method: the mean RPS, and its skill against climatology.
--
-- A day's RPS is summed over the seven bounds of the classes. `rps_unseen` and `skill_unseen` take
-- each day's predictors or window from a search on the other half of the years. For a method that
-- makes no search, they equal `rps` and `skill`.
CREATE OR REPLACE VIEW analogue_score AS
WITH days AS (
    SELECT
        experiment, basin, method, kind,
        list_sum(list_transform(
            cumulative,
            lambda chance, n: (chance - CAST(rain_class(precip_mm) <= n AS INTEGER)) ** 2
        )) AS rps
    FROM analogue_probability
    JOIN analogue_rain USING (experiment, basin, date)
    WHERE kind <> 'forecast'
),

methods AS (
    SELECT
        experiment, basin, method,
        count(*) FILTER (kind = 'hindcast') AS days,
        avg(days.rps) FILTER (kind = 'hindcast') AS rps,
        avg(days.rps) FILTER (kind = 'unseen') AS unseen
    FROM days
    GROUP BY experiment, basin, method
),

referred AS (
    SELECT
        *, max(rps) FILTER (method = 'climatology') OVER (PARTITION BY experiment, basin) AS usual
    FROM methods
)

SELECT
    experiment, basin, method, days, rps,
    skill(rps, usual, 0) AS skill,
    coalesce(unseen, rps) AS rps_unseen,
    skill(rps_unseen, usual, 0) AS skill_unseen,
    stale
FROM referred
LEFT JOIN (SELECT experiment, item AS method, stale FROM results_of('analogues hindcast'))
    USING (experiment, method)
WHERE days > 0;
