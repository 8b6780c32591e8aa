-- The checksum of a list of up to a million numbers, taken as one value.
CREATE OR REPLACE MACRO list_checksum(numbers) AS
    list_sum(list_transform(
        numbers, lambda number, place: checksum(CAST(place AS BIGINT), CAST(number AS DOUBLE))
    )) % 2147483647 / 1e9;
