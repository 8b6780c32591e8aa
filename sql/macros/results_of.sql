-- The results of one step, each with whether it is stale, for that step's views to join.
CREATE OR REPLACE MACRO results_of(wanted) AS TABLE
SELECT experiment, basin, item, stale FROM result_status WHERE step = wanted;
