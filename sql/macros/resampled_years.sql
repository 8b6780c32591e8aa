-- 200 draws with replacement from a list of years, as a list of (replicate, year).
--
-- MD5 stands in for a seeded generator: it gives the same draws in every client and version.
CREATE OR REPLACE MACRO resampled_years(years, seed) AS
    list_transform(range(200 * len(years)), lambda draw: {
        'replicate': draw // len(years) + 1,
        'year': years[CAST(md5_number_lower(concat(seed, '/', draw)) % len(years) AS BIGINT) + 1]
    });
