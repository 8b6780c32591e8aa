-- Forecasts of wells.
SELECT 1;
