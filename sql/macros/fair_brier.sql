-- Fair Brier score (Ferro 2014) of a share of the members. It does not penalise a small ensemble.
CREATE OR REPLACE MACRO fair_brier(share, members, happened) AS
    (share - CAST(happened AS INTEGER)) ** 2 - ratio(share * (1 - share), members - 1);
