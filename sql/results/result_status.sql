-- One row per stored result of any method: whether it still holds, and if not, what has changed.
CREATE OR REPLACE VIEW result_status AS
SELECT
    experiment, basin, step, item,
    CASE
        WHEN bool_or(checksum <> checksum_now AND source = 'settings') THEN 'outdated'
        WHEN bool_or(checksum <> checksum_now) THEN 'stale'
        ELSE 'current'
    END AS state,
    bool_or(checksum <> checksum_now AND source <> 'settings') AS stale,
    list_sort(list_distinct(
        list(if(source = 'settings', source, source || ' of ' || subject))
            FILTER (checksum <> checksum_now)
    )) AS changed
FROM computed_fingerprint
GROUP BY experiment, basin, step, item;
