-- One row per basin, variable, month and window of 1, 3, 6 or 12 months that ends with it.
--
-- `amount` is the sum of the months' totals or the mean of their means, and NULL if one is missing.
CREATE OR REPLACE VIEW internal.window_amount AS
WITH years AS (
    SELECT
        basin, variable, law, unit, is_total, month,
        list(amount) OVER latest AS amounts,
        max(if(provisional, month, NULL)) OVER latest AS last_provisional
    FROM internal.monthly_amount
    WINDOW latest AS (PARTITION BY basin, variable ORDER BY month ROWS 11 PRECEDING)
),

windows AS (
    SELECT
        *,
        unnest([1, 3, 6, 12]) AS months,
        unnest([amounts[-1:], amounts[-3:], amounts[-6:], amounts]) AS last_amounts
    FROM years
)

SELECT
    basin, variable, law, unit, months, month,
    -- Rounded, so that equal amounts stay equal whatever the order in which they were added.
    if(list_count(last_amounts) = months, round(list_sum(last_amounts) / if(is_total, 1, months), 9), NULL) AS amount,
    coalesce(date_diff('month', last_provisional, month) < months, false) AS provisional
FROM windows;
