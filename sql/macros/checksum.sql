-- One value's share of a fingerprint, which is the sum of such shares. It is NULL for no value.
--
-- Whole-number arithmetic gives the same sum in any order and in any version of DuckDB, which its
-- own hash does not promise, at a fraction of the cost of md5. The square ties a value to its
-- place. Values count to nine decimals, and two records collide about once in 2³¹.
-- The list of one names the number to square. Written twice, it is planned and computed twice.
CREATE OR REPLACE MACRO checksum(place, value) AS
    list_transform(
        [(TRY_CAST(round(value * 1e9) AS BIGINT) % 2147483647 + place * 1103515245) % 2147483647],
        lambda root: root * root % 2147483647
    )[1];
