-- One row per experiment and pair of traits: their correlation across the basins that have both.
--
-- `spearman` is the correlation of the ranks, which a few basins with huge stores cannot sway.
CREATE OR REPLACE VIEW trait_correlation AS
WITH traits AS MATERIALIZED (FROM basin_trait),

ranked AS (
    SELECT
        experiment, a.trait, b.trait AS other, a.value AS x, b.value AS y,
        rank() OVER by_x + count(*) OVER by_x AS x_rank,  -- twice the mean rank of ties
        rank() OVER by_y + count(*) OVER by_y AS y_rank
    FROM traits AS a
    JOIN traits AS b USING (experiment, basin)
    WINDOW
        by_x AS (PARTITION BY experiment, a.trait, b.trait ORDER BY a.value),
        by_y AS (PARTITION BY experiment, a.trait, b.trait ORDER BY b.value)
)

SELECT
    experiment, trait, other,
    count(*) AS basins,
    finite(corr(x, y)) AS pearson,
    finite(corr(x_rank, y_rank)) AS spearman
FROM ranked
GROUP BY experiment, trait, other;
