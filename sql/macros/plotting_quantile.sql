-- A quantile of sorted members, interpolated between plotting positions i / (m + 1).
--
-- `tenths` is the level in tenths, which keeps the position exact.
CREATE OR REPLACE MACRO plotting_quantile(sorted, tenths) AS
    sorted[greatest(1, tenths * (len(sorted) + 1) // 10)]
    + tenths * (len(sorted) + 1) % 10 / 10 * (
        CAST(sorted[least(len(sorted), tenths * (len(sorted) + 1) // 10 + 1)] AS DOUBLE)
        - sorted[greatest(1, tenths * (len(sorted) + 1) // 10)]
    );
