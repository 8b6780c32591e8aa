-- One row per experiment, basin, issue date and lead: the members in rising order.
CREATE OR REPLACE VIEW sorted_ensemble AS
SELECT experiment, basin, lead, target_date, list_sort(members) AS sorted
FROM stored_ensemble;
