-- Fair CRPS of the other years' values as a forecast of this year's, which is among `sorted`.
--
-- This year's own distances are taken out of both sums. It needs at least three years.
CREATE OR REPLACE MACRO other_years_crps(sorted, own) AS
    ratio(
        len(sorted) * mean_distance(sorted, list_position(sorted, own), own)
        - ratio(pair_differences(sorted), len(sorted) - 1),
        len(sorted) - 2
    );
