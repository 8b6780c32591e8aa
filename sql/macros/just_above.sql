-- The next larger double, so that "at or below x" can be asked as "below just_above(x)".
CREATE OR REPLACE MACRO just_above(x) AS nextafter(CAST(x AS DOUBLE), CAST('inf' AS DOUBLE));
