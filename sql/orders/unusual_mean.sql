-- One row per basin and length of mean that its thresholds need, beyond what every replay has.
CREATE OR REPLACE VIEW unusual_mean AS
SELECT DISTINCT basin, days FROM threshold_term WHERE days NOT IN (1, 3, 5, 7);
