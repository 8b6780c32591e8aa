-- One row per experiment, basin, issue date and member: the year whose weather drives it.
CREATE OR REPLACE VIEW member_scenario AS
SELECT
    experiment,
    basin,
    issue_date,
    unnest(generate_series(1, len(years))) AS member,
    unnest(years) AS year
FROM ensemble_scenario;
