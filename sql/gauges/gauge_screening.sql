-- One row per checked gauge: its worst episode, whose score ranks the gauges.
--
-- A gauge that is typically 40 % off its model has no true neighbour, so its episodes say little.
CREATE OR REPLACE VIEW gauge_screening AS
SELECT
    basin, against, gauge.model, nse,
    typical_error < ln(1.4) AS has_neighbour,
    first_day, last_day, relative_error, score, stale
FROM gauge_comparison AS gauge
JOIN gauge_error USING (basin)
JOIN (FROM gauge_model WHERE used) USING (basin)
LEFT JOIN (FROM gauge_episode WHERE rank = 1) USING (basin)
LEFT JOIN results_of('check') USING (basin);
