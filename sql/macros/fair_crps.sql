-- Fair CRPS (Ferro 2014) of sorted members, `below` of which are under the observation.
--
-- mean |xᵢ − y| − Σ (2i − m − 1) xᵢ / (m (m − 1)). With one member, the absolute error.
CREATE OR REPLACE MACRO fair_crps(sorted, below, observed) AS
    (
        list_sum(sorted) - 2 * coalesce(list_sum(sorted[:below]), 0)
        + (2 * below - len(sorted)) * observed
    ) / len(sorted)
    - list_dot_product(
        CAST(sorted AS DOUBLE[]), CAST(range(1 - len(sorted), len(sorted), 2) AS DOUBLE[])
    ) / greatest(1, len(sorted) * (len(sorted) - 1));
