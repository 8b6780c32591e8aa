-- One row per real forecast, threshold and replayed weather: how often such a chance came true.
--
-- It counts the replayed forecasts, at any threshold, whose 30-day chance was in the same class and
-- which were issued in the same month or a neighbouring one.
CREATE OR REPLACE VIEW forecast_track_record AS
SELECT
    experiment, basin, issue_date, outlook.threshold, chance_pct,
    CAST(sum(forecasts) AS BIGINT) AS forecasts,
    CAST(sum(happened) AS BIGINT) AS happened,
    weather AS tried_with
FROM threshold_crossing AS outlook
JOIN crossing_reliability USING (experiment, basin)
WHERE chance_pct = chance_class(probability_30_days)
    AND month IN neighbouring_months(month(issue_date))
GROUP BY experiment, basin, issue_date, outlook.threshold, chance_pct, weather;
