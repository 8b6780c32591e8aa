-- The class of a day's rain, from 1 (none) to 8 (over 100 mm).
CREATE OR REPLACE MACRO rain_class(mm) AS
    CASE
        WHEN mm <= 0 THEN 1 WHEN mm <= 1 THEN 2 WHEN mm <= 5 THEN 3 WHEN mm <= 10 THEN 4
        WHEN mm <= 25 THEN 5 WHEN mm <= 50 THEN 6 WHEN mm <= 100 THEN 7 ELSE 8
    END;
