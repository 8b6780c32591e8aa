-- One row per experiment and month: the edition that stands for what was said as the month began.
--
-- It is the last bulletin from a week before the month to its first day, or else the first of the
-- week after. A correction counts only if it was published by the bulletin's own day, as a later one
-- may have seen what happened. A bulletin that was first published more than a day after its date
-- is `backdated`, and is taken only if there is no other.
CREATE OR REPLACE VIEW internal.month_bulletin AS
WITH counting AS (
    SELECT
        experiment, CAST(date_trunc('month', bulletin_date + 7) AS DATE) AS month, bulletin_date,
        edition, published_at,
        CAST(published_at AS DATE) > bulletin_date + 1 AS backdated
    FROM edition
    WHERE edition = 1 OR CAST(published_at AS DATE) <= bulletin_date
)

FROM counting
WHERE bulletin_date <= month + 7
QUALIFY row_number() OVER (
    PARTITION BY experiment, month
    ORDER BY backdated, bulletin_date > month, abs(bulletin_date - month), edition DESC
) = 1;
