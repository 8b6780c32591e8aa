-- One row per real forecast, alternative with a reservoir, day at the dam and member, in m³.
--
-- storage = the day before's storage + inflow − outflow − spill. `lacking_m3` is the water that
-- was to be released, but that the reservoir did not have.
CREATE OR REPLACE VIEW reservoir_member AS
SELECT
    experiment, basin, issue_date, alternative, date,
    generate_subscripts(storage_m3, 1) AS member,
    unnest(inflow_m3) AS inflow_m3,
    unnest(outflow_m3) AS outflow_m3,
    unnest(spill_m3) AS spill_m3,
    unnest(storage_m3) AS storage_m3,
    unnest(lacking_m3) AS lacking_m3
FROM reservoir_day;
