-- RPS over the three classes set by two bounds (Epstein 1969): 0 is perfect, 1 the worst.
CREATE OR REPLACE MACRO ranked_probability_score(members, observed, lower_bound, upper_bound) AS (
    (share_up_to(members, lower_bound) - CAST(observed <= lower_bound AS INTEGER)) ** 2
    + (share_up_to(members, upper_bound) - CAST(observed <= upper_bound AS INTEGER)) ** 2
) / 2;
