-- One row per checked gauge, step and date: its flow `y` and its references' `x` and `z`, in m³/s.
--
-- A date needs a flow at all of them. A month is dated by its first day, and must be complete. A
-- reference's suspect flows are left out. The gauge's own are kept and marked `accepted`, so that
-- they are shown but not fitted on. A high flow that is twenty times off the usual ratio is marked
-- `gross`. It is not fitted on either, because it would tilt the whole line.
CREATE OR REPLACE VIEW computed_gauge_pair AS
WITH days AS (
    SELECT
        gauge.basin, checked.date,
        checked.flow_m3s AS y, first.flow_m3s AS x,
        if(len(against) > 1, second.flow_m3s, 0) AS z,
        marks.set_aside AS accepted
    FROM gauge_comparison AS gauge
    JOIN observation AS checked USING (basin)
    JOIN trusted_observation AS marks ON marks.basin = checked.basin AND marks.date = checked.date
    JOIN trusted_observation AS first ON first.basin = against[1] AND first.date = checked.date
    JOIN trusted_observation AS second ON second.basin = against[-1] AND second.date = checked.date
    WHERE checked.flow_m3s + first.flow_m3s + second.flow_m3s IS NOT NULL
),

usual AS (
    SELECT basin, median(ratio(y, x + z)) AS share, avg(y) AS mean FROM days GROUP BY basin
),

judged AS (
    SELECT
        days.*,
        greatest(y, share * (x + z)) > greatest(20 * least(y, share * (x + z)), 3 * mean) AS gross
    FROM days
    JOIN usual USING (basin)
)

SELECT basin, 'day' AS step, date, y, x, z, accepted, gross
FROM judged

UNION ALL

SELECT basin, 'month', min(date), avg(y), avg(x), avg(z), bool_or(accepted), bool_or(gross)
FROM judged
GROUP BY basin, last_day(date)
HAVING count(*) = day(last_day(date));
