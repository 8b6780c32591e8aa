-- One row per experiment and basin: the sorted list of years with a scored forecast.
CREATE OR REPLACE VIEW scored_years AS
SELECT experiment, basin, list_sort(list(year)) AS years
FROM (SELECT DISTINCT experiment, basin, year(target_date) AS year FROM forecast_statistic)
JOIN usable_score USING (experiment, basin)
GROUP BY experiment, basin;
