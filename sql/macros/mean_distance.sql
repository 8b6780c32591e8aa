-- The mean of |xᵢ − y| over sorted members, `below` of which are under the observation y.
CREATE OR REPLACE MACRO mean_distance(sorted, below, observed) AS
    (
        list_sum(sorted) - 2 * coalesce(list_sum(list_resize(sorted, below)), 0)
        + (2 * below - len(sorted)) * observed
    ) / len(sorted);
