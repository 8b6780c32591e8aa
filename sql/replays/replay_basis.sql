-- One row per experiment and replayed basin: the digests of the views and thresholds that score it.
CREATE OR REPLACE VIEW replay_basis AS
SELECT
    experiment, basin,
    any_value(views) || md5(string_agg(
        concat_ws(' ', threshold, severity, threshold_mm, days, first_day, last_day), ','
        ORDER BY severity, first_day
    )) AS made_with
FROM replay_threshold, tage_schema
GROUP BY experiment, basin

UNION ALL

-- No threshold scores a well.
SELECT experiment, basin, views
FROM usable_step
JOIN internal.well USING (basin)
CROSS JOIN tage_schema
WHERE step = 'verify';
