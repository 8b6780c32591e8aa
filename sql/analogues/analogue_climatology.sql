-- One row per experiment, basin and scored day: how often each class of rain fell in other years.
--
-- `counts` gives, for each class, the number of days in that class or a lower one. The days counted
-- are those of the same season in all years, less those of the day's own year.
CREATE OR REPLACE VIEW analogue_climatology AS
WITH days AS (
    SELECT
        experiment, basin, date, precip_mm,
        CAST(settings -> 'season_days' AS INTEGER) AS reach,
        common_year_day(date) AS day,
        365 * year(date) + day AS time
    FROM analogue_rain
    JOIN experiment USING (experiment)
    WHERE scored
),

calendar AS (
    SELECT experiment, basin, day, reach, rain_counts(precip_mm, 1) AS counts
    FROM days
    GROUP BY experiment, basin, day, reach
),

all_years AS (
    SELECT experiment, basin, a.day, bound, sum(b.counts[bound]) AS days
    FROM calendar AS a
    JOIN calendar AS b USING (experiment, basin)
    CROSS JOIN generate_series(1, 8) AS bounds (bound)
    WHERE least(abs(a.day - b.day), 365 - abs(a.day - b.day)) <= a.reach
    GROUP BY experiment, basin, a.day, bound
),

own_year AS (
    SELECT
        experiment, basin, date, day, bound,
        count(*) FILTER (rain_class(precip_mm) <= bound) OVER (
            PARTITION BY experiment, basin, bound
            ORDER BY time RANGE BETWEEN reach PRECEDING AND reach FOLLOWING
        ) AS days
    FROM days
    CROSS JOIN generate_series(1, 8) AS bounds (bound)
)

SELECT experiment, basin, date, list(all_years.days - own_year.days ORDER BY bound) AS counts
FROM own_year
JOIN all_years USING (experiment, basin, day, bound)
GROUP BY experiment, basin, date;
