-- One row per basin and length of mean that its thresholds need, other than 1, 3, 5 or 7 days.
--
-- Every replay has means of those four lengths.
CREATE OR REPLACE VIEW unusual_mean AS
SELECT DISTINCT basin, days FROM threshold_season WHERE days NOT IN (1, 3, 5, 7);
