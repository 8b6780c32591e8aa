-- How much of the way from a reference score to the perfect one a score goes.
CREATE OR REPLACE MACRO skill(score, reference, perfect) AS
    ratio(score - reference, perfect - reference);
