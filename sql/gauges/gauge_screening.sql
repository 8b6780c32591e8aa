-- One row per checked gauge: its worst episode, by whose score the gauges are ranked.
CREATE OR REPLACE VIEW gauge_screening AS
SELECT
    basin, against, gauge.model, nse, first_day, last_day, relative_error, score
FROM gauge_comparison AS gauge
JOIN (FROM gauge_model WHERE used) USING (basin)
LEFT JOIN (FROM gauge_episode WHERE rank = 1) USING (basin);
