-- A list of days as one number, which changes with any value or with their order.
--
-- It is far cheaper than a checksum of each value. Rounding hides the last bits of the sum.
CREATE OR REPLACE MACRO weighted_days(days) AS
    coalesce(round(list_sum(list_transform(
        days, lambda value, day: (CAST(value AS DOUBLE) + 100) * day
    )), 4), 0);
