-- RPS from the probabilities of being at or below two bounds (Epstein 1969): 0 is perfect.
CREATE OR REPLACE MACRO three_class_rps(up_to_lower, up_to_upper, observed, lower, upper) AS (
    (up_to_lower - CAST(observed <= lower AS INTEGER)) ** 2
    + (up_to_upper - CAST(observed <= upper AS INTEGER)) ** 2
) / 2;
