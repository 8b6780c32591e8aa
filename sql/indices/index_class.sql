-- The class of a standardised index, from 'very low' to 'very high'. A bound is in the milder class.
CREATE OR REPLACE MACRO index_class(value) AS CASE
    WHEN value < -1.28 THEN 'very low'
    WHEN value < -0.84 THEN 'low'
    WHEN value < -0.25 THEN 'moderately low'
    WHEN value <= 0.25 THEN 'normal'
    WHEN value <= 0.84 THEN 'moderately high'
    WHEN value <= 1.28 THEN 'high'
    WHEN value > 1.28 THEN 'very high'
END;
