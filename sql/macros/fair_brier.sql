-- Fair Brier score (Ferro 2014) of a share of so many members, which does not punish their fewness.
CREATE OR REPLACE MACRO fair_brier(share, members, happened) AS
    (share - CAST(happened AS INTEGER)) ** 2 - ratio(share * (1 - share), members - 1);
