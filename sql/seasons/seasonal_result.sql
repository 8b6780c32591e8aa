-- One row per experiment and year: the winner's value and 90 % band, beside the observation.
--
-- For a year set aside as a test, `level` is the probability of the narrowest central interval that
-- holds the observation.
CREATE OR REPLACE VIEW seasonal_result AS
SELECT
    experiment, year, sample, observed, fitted, crossed, nested,
    fitted - normal_quantile(0.95) * error_v AS low_90,
    fitted + normal_quantile(0.95) * error_v AS high_90,
    if(sample = 'test', 2 * normal_share(abs(observed - fitted) / error_v) - 1, NULL) AS level
FROM seasonal_prediction
JOIN seasonal_search USING (experiment, zone, model)
JOIN seasonal_year USING (experiment, year);
