-- One value's share of a fingerprint, which is the sum of such shares. It is NULL for no value.
--
-- Whole-number arithmetic gives the same sum in any order and in any version of DuckDB, which
-- DuckDB's own hash does not promise, and costs far less than md5. Squaring makes the sum change
-- when two values swap places. Values count to nine decimals, and two records collide about once in
-- 2³¹. The one-item list gives a name to the number to square, so that it is computed only once.
CREATE OR REPLACE MACRO checksum(place, value) AS
    list_transform(
        [(TRY_CAST(round(value * 1e9) AS BIGINT) % 2147483647 + place * 1103515245) % 2147483647],
        lambda root: root * root % 2147483647
    )[1];
