-- One row per experiment, basin, issue date, lead and member.
--
-- Members are numbered from 1, and keep their number through the leads of one issue date.
CREATE OR REPLACE VIEW ensemble_member AS
SELECT
    experiment,
    basin,
    issue_date,
    lead,
    target_date,
    unnest(generate_series(1, len(members))) AS member,
    unnest(members) AS flow_mm
FROM stored_ensemble;
