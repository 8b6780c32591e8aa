-- One row per real forecast whose river has a worse level to fall to within 30 days.
--
-- The row gives the likeliest of those levels, and the chance of reaching it in that time. The
-- current level does not count as worse when it has another name in the next season.
CREATE OR REPLACE VIEW next_level AS
SELECT
    experiment, basin, issue_date, ahead.threshold, ahead.severity, ahead.grade,
    probability_30_days AS probability, early_crossing, likely_crossing
FROM threshold_crossing AS ahead
JOIN current_level AS now USING (experiment, basin, issue_date)
WHERE holds_from <= issue_date + 30 AND ahead.severity > now.severity
    AND (ahead.grade > now.grade OR threshold_on(seasons, issue_date) IS NOT NULL)
QUALIFY row_number() OVER (
    PARTITION BY experiment, basin, issue_date ORDER BY probability_30_days DESC, ahead.severity
) = 1;
