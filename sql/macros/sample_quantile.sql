-- The smallest value of a sorted list whose cumulative frequency reaches the level.
--
-- quantile_disc means the same, but takes only a constant level. Rounding keeps 0.07 × 100 at 7.
CREATE OR REPLACE MACRO sample_quantile(sorted, level) AS
    sorted[greatest(1, CAST(ceil(round(level * len(sorted), 9)) AS BIGINT))];
