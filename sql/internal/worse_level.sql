-- For each forecast in a table of levels: the worse levels that hold within 30 days, likeliest first.
--
-- A level does not count as worse than itself when it has another name in the next season.
CREATE OR REPLACE MACRO internal.worse_level(levels) AS TABLE
SELECT
    experiment, basin, issue_date, ahead.threshold, ahead.severity, ahead.grade,
    probability_30_days AS probability, early_crossing, likely_crossing,
    row_number() OVER (
        PARTITION BY experiment, basin, issue_date ORDER BY probability_30_days DESC, ahead.severity
    ) AS place,
    ahead.estimated
FROM threshold_crossing AS ahead
JOIN query_table(levels) AS now USING (experiment, basin, issue_date)
WHERE holds_from <= issue_date + 30 AND ahead.severity > now.severity
    AND (ahead.grade > now.grade OR threshold_on(seasons, issue_date) IS NOT NULL);
