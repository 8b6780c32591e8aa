-- In a word, what the bootstrap interval of a gain shows.
CREATE OR REPLACE MACRO noise_verdict(bounds) AS
    CASE
        WHEN bounds[1] > 1e-9 THEN 'better'
        WHEN bounds[2] < -1e-9 THEN 'worse'
        WHEN bounds IS NOT NULL THEN 'within noise'
    END;
