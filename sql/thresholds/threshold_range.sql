-- One row per scored experiment and basin: the span of its thresholds over the year.
CREATE OR REPLACE VIEW threshold_range AS
SELECT
    experiment,
    basin,
    min(threshold_mm) AS lowest_mm,
    max(threshold_mm) AS highest_mm,
    count(*) FILTER (threshold_mm = 0) AS zero_days
FROM threshold
JOIN usable_score USING (experiment, basin)
GROUP BY experiment, basin;
