-- One row per basin and month whose rain or flow is far above those of ten or more other years.
--
-- Such a month is likely to be in a wrong unit, and would make a drought read as a wet spell. It
-- must exceed every month of the other years, and by far those of its season.
CREATE OR REPLACE VIEW internal.outsized_month AS
WITH months AS MATERIALIZED (
    SELECT basin, variable, month, amount FROM internal.monthly_amount
    WHERE variable IN ('rain', 'flow') AND amount IS NOT NULL
),

highest AS (
    FROM months QUALIFY row_number() OVER (PARTITION BY basin, variable ORDER BY amount DESC) <= 12
)

SELECT basin, variable, own.month
FROM highest AS own
JOIN months AS other USING (basin, variable)
WHERE abs(date_diff('month', own.month, other.month)) > 6
GROUP BY basin, variable, own.month, own.amount
HAVING count(*) >= 10 * 12 AND own.amount > max(other.amount)
    AND own.amount > if(variable = 'rain', 1.75, 5)
        * max(other.amount) FILTER (month(other.month) IN neighbouring_months(month(own.month)));
