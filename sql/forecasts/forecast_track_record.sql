-- One row per real forecast and threshold: how often such a 30-day chance came true in the replay.
--
-- Such forecasts are those of the same class and time of year, for any of the basin's thresholds.
CREATE OR REPLACE VIEW forecast_track_record AS
SELECT
    experiment, basin, issue_date, outlook.threshold, chance_pct,
    CAST(sum(forecasts) AS BIGINT) AS forecasts,
    CAST(sum(happened) AS BIGINT) AS happened
FROM threshold_outlook AS outlook
JOIN crossing_reliability USING (experiment, basin)
WHERE chance_pct = chance_class(probability_30_days)
    AND month IN neighbouring_months(month(issue_date))
GROUP BY experiment, basin, issue_date, outlook.threshold, chance_pct;
