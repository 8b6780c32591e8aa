-- One row per experiment, basin and replicate: how many `times` each of its `years` was drawn.
--
-- Days of one drought are not independent, so the bootstrap resamples whole years.
CREATE OR REPLACE VIEW bootstrap_draw AS
WITH draws AS (
    SELECT experiment, basin, years, unnest(resampled_years(years, seed), recursive := true)
    FROM scored_years
    JOIN lowflow_setting USING (experiment)
),

counts AS (
    SELECT experiment, basin, years, replicate, histogram(year) AS drawn
    FROM draws
    GROUP BY experiment, basin, years, replicate
)

SELECT
    experiment, basin, replicate, years,
    list_transform(years, lambda year: CAST(coalesce(drawn[year], 0) AS DOUBLE)) AS times
FROM counts;
