-- The bounds, in per cent, of the class that a probability falls in.
CREATE OR REPLACE MACRO chance_class(probability) AS CASE
    WHEN probability < 0.05 THEN [0, 5]
    WHEN probability < 0.25 THEN [5, 25]
    WHEN probability < 0.5 THEN [25, 50]
    WHEN probability < 0.75 THEN [50, 75]
    ELSE [75, 100]
END;
