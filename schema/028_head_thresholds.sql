-- Thresholds in metres.
SELECT 1;
