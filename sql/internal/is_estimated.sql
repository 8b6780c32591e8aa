-- Whether a real forecast starts from estimates, for a view whose own rows do not tell.
CREATE OR REPLACE MACRO internal.is_estimated(of_experiment, of_basin, of_day) AS
(of_experiment, of_basin, of_day) IN (
    SELECT (experiment, basin, issue_date) FROM issued_forecast WHERE estimated
);
