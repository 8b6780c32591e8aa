-- A quotient that is NULL, not infinite or NaN, where it is undefined.
CREATE OR REPLACE MACRO ratio(numerator, denominator) AS numerator / nullif(denominator, 0);
