-- CRPS of sorted members just as they are, `below` of which are under the observation.
CREATE OR REPLACE MACRO ordinary_crps(sorted, below, observed) AS
    mean_distance(sorted, below, observed) - pair_differences(sorted) / (len(sorted) * len(sorted));
