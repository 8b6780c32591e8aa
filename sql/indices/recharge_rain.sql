-- One row per basin and month: the rain from the start of the recharge season to the month's end.
--
-- The season begins on `first_month`, which is 1 September, or 1 March south of the equator.
-- `amount` is in mm, and `normal` is its mean over the reference `years`. `reason` says why the two
-- should not be compared.
CREATE OR REPLACE VIEW recharge_rain AS
WITH months AS (
    SELECT
        basin, month, amount,
        (month(month) + if(lat < 0, 9, 3)) % 12 AS months_before,
        CAST(month - to_months(months_before) AS DATE) AS first_month
    FROM internal.monthly_amount
    JOIN basin USING (basin)
    WHERE variable = 'rain'
),

totals AS (
    SELECT
        basin, month, first_month, internal.in_reference(month) AS counts,
        if(count(amount) OVER so_far > months_before, round(sum(amount) OVER so_far, 9), NULL) AS amount
    FROM months
    WINDOW so_far AS (PARTITION BY basin, first_month ORDER BY month)
)

SELECT
    basin, month, first_month, amount,
    avg(amount) FILTER (counts) OVER same_month AS normal,
    count(amount) FILTER (counts) OVER same_month AS years,
    internal.why_unrated(amount, years) AS reason
FROM totals
WINDOW same_month AS (PARTITION BY basin, month(month));
