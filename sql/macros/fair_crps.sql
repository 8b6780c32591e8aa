-- Fair CRPS (Ferro 2014) of sorted members, `below` of which are under the observation.
--
-- It is the CRPS that an infinite ensemble of the same kind would get. For a single member, it is
-- the absolute error.
CREATE OR REPLACE MACRO fair_crps(sorted, below, observed) AS
    mean_distance(sorted, below, observed)
    - pair_differences(sorted) / greatest(1, len(sorted) * (len(sorted) - 1));
