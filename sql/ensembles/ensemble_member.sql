-- One row per experiment, basin, issue date, lead and member of the hindcast.
CREATE OR REPLACE VIEW ensemble_member AS
SELECT
    experiment,
    basin,
    issue_date,
    lead,
    target_date,
    unnest(generate_series(1, len(members))) AS member,
    unnest(members) AS flow_mm,
    to_m3s(unnest(members), area_km2) AS flow_m3s
FROM stored_ensemble
LEFT JOIN basin USING (basin);
