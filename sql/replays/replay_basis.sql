-- One row per experiment and replayed basin: a digest of the thresholds and views that score it.
CREATE OR REPLACE VIEW replay_basis AS
SELECT
    experiment, basin,
    md5(any_value(views) || CAST(to_json(list_sort(list(own))) AS VARCHAR)) AS made_with
FROM replay_threshold AS own, tage_schema
GROUP BY experiment, basin;
