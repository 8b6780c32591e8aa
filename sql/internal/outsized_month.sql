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

SELECT basin, variable, peak.month
FROM highest AS peak
JOIN months AS other USING (basin, variable)
WHERE abs(date_diff('month', peak.month, other.month)) > 6
GROUP BY basin, variable, peak.month, peak.amount
HAVING count(*) >= 10 * 12 AND peak.amount > max(other.amount)
    AND peak.amount > if(variable = 'rain', 1.75, 5)
        * max(other.amount) FILTER (month(other.month) IN neighbouring_months(month(peak.month)));
