-- One row per experiment, basin, method, kind and day: the chance of each of eight rain classes.
--
-- The first seven classes end at 0, 1, 5, 10, 25, 50 and 100 mm, inclusive. `cumulative` is the
-- chance of not exceeding each of those bounds.
CREATE OR REPLACE VIEW analogue_probability AS
WITH counted AS (
    SELECT experiment, basin, method, kind, date, rain_counts(precip_mm, weight) AS counts
    FROM analogue_sample
    GROUP BY experiment, basin, method, kind, date
    UNION ALL
    SELECT experiment, basin, 'climatology', 'hindcast', date, counts
    FROM analogue_climatology
)

SELECT
    experiment, basin, method, kind, date,
    list_transform(counts, lambda count, n: (count - coalesce(counts[n - 1], 0)) / counts[8])
        AS probabilities,
    list_transform(counts[:7], lambda count: count / counts[8]) AS cumulative
FROM counted;
