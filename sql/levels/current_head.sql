-- One row per real forecast of a well: its last believed head, the trend, and how rare it is.
--
-- `change_m` is the change in 30 days, from the reading nearest to a month before, if there is one
-- 15 to 60 days before. Under 2 cm it is 'steady'. `years` counts the earlier years that were read
-- within 15 days of the same date, and `years_as_low` those whose nearest reading was as low.
CREATE OR REPLACE VIEW current_head AS
WITH days AS (
    SELECT
        *,
        max(date) OVER (PARTITION BY experiment, basin, issue_date) AS last_head_day,
        last_head_day - date AS age,
        round(age / 365.25) AS years_ago,
        abs(age - 365.25 * years_ago) AS days_away
    FROM internal.believed_reading
    WHERE is_head AND NOT is_dry
),

years AS (
    SELECT
        experiment, basin, issue_date, last_head_day, years_ago,
        arg_min(value, (days_away, age)) FILTER (days_away <= 15) AS head_m,
        arg_min({'head_m': value, 'age': age}, (abs(age - 30), age)) FILTER (age BETWEEN 15 AND 60)
            AS before
    FROM days
    WHERE days_away <= 60
    GROUP BY experiment, basin, issue_date, last_head_day, years_ago
)

SELECT
    experiment, basin, issue_date, now.last_head_day, now.head_m,
    (now.head_m - now.before.head_m) * 30 / now.before.age AS change_m,
    CASE
        WHEN change_m <= -0.02 THEN 'falling'
        WHEN change_m >= 0.02 THEN 'rising'
        WHEN change_m IS NOT NULL THEN 'steady'
    END AS trend,
    count(past.head_m) AS years,
    count(*) FILTER (past.head_m <= now.head_m) AS years_as_low
FROM (FROM years WHERE years_ago = 0) AS now
LEFT JOIN (FROM years WHERE years_ago > 0) AS past USING (experiment, basin, issue_date)
GROUP BY experiment, basin, issue_date, now.last_head_day, now.head_m, now.before;
