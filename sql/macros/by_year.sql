-- Values of the years `present`, laid out along `years` with 0 for the others.
CREATE OR REPLACE MACRO by_year(sums, present, years) AS
    list_transform(
        years, lambda year: CAST(coalesce(sums[list_position(present, year)], 0) AS DOUBLE)
    );
