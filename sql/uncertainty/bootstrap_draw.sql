-- One row per experiment, basin and replicate: how many `times` each of its `years` was drawn.
--
-- Days of one drought are not independent, so the bootstrap resamples whole years.
CREATE OR REPLACE VIEW bootstrap_draw AS
WITH records AS (
    SELECT experiment, basin, years, len(years) AS size, seed
    FROM scored_years
    JOIN lowflow_setting USING (experiment)
)

-- The subquery sees only the number of years and the seed, so basins alike in those share it.
SELECT experiment, basin, replicate, years, times
FROM records, LATERAL (
    SELECT
        replicate,
        list_transform(range(size), lambda place: CAST(coalesce(drawn[place], 0) AS DOUBLE)) AS times
    FROM (
        SELECT draw.replicate, histogram(draw.year) AS drawn
        FROM (SELECT unnest(resampled_years(range(size), seed)) AS draw)
        GROUP BY draw.replicate
    )
);
