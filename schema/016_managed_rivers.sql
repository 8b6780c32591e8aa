ALTER TABLE observation ADD COLUMN withdrawal_mm DOUBLE;
ALTER TABLE observation ADD COLUMN withdrawal_m3s DOUBLE;
ALTER TABLE observation ADD COLUMN release_mm DOUBLE;
ALTER TABLE observation ADD COLUMN release_m3s DOUBLE;
-- Unquoted, the default is an expression, whose rows DuckDB 1.5 cannot commit after another ALTER.
ALTER TABLE observation ADD COLUMN withdrawal_mm_computed BOOLEAN DEFAULT 'false';
ALTER TABLE observation ADD COLUMN withdrawal_m3s_computed BOOLEAN DEFAULT 'false';
ALTER TABLE observation ADD COLUMN release_mm_computed BOOLEAN DEFAULT 'false';
ALTER TABLE observation ADD COLUMN release_m3s_computed BOOLEAN DEFAULT 'false';
COMMENT ON COLUMN observation.withdrawal_mm IS 'Water taken upstream and not returned, mm/day';
COMMENT ON COLUMN observation.withdrawal_m3s IS 'The same, m³/s';
COMMENT ON COLUMN observation.release_mm IS
    'Net addition by reservoirs, negative while they fill, mm/day';
COMMENT ON COLUMN observation.release_m3s IS 'The same, m³/s';
COMMENT ON COLUMN observation.withdrawal_mm_computed IS
    'Whether it was converted from withdrawal_m3s';
COMMENT ON COLUMN observation.withdrawal_m3s_computed IS
    'Whether it was converted from withdrawal_mm';
COMMENT ON COLUMN observation.release_mm_computed IS 'Whether it was converted from release_m3s';
COMMENT ON COLUMN observation.release_m3s_computed IS 'Whether it was converted from release_mm';

ALTER TABLE forecast_day ADD COLUMN natural_mm FLOAT[];
ALTER TABLE forecast_day ADD COLUMN withdrawal_mm DOUBLE;
ALTER TABLE forecast_day ADD COLUMN release_mm DOUBLE;
COMMENT ON COLUMN forecast_day.natural_mm IS
    'On a managed river, each member''s flow without any withdrawal or release, mm/day';
COMMENT ON COLUMN forecast_day.withdrawal_mm IS 'The withdrawal expected or planned, mm/day';
COMMENT ON COLUMN forecast_day.release_mm IS 'The release expected or planned, mm/day';

ALTER TABLE issued_forecast ADD COLUMN planned_until DATE;
ALTER TABLE issued_forecast ADD COLUMN management VARCHAR;
COMMENT ON COLUMN issued_forecast.planned_until IS 'Last day of the user''s plan, if there was one';
COMMENT ON COLUMN issued_forecast.management IS
    'The options that gave its plan, alternatives and reservoir';

ALTER TABLE calibration ADD COLUMN drift DOUBLE;
ALTER TABLE calibration ADD COLUMN drift_year SMALLINT;
ALTER TABLE calibration ADD COLUMN summer_bias DOUBLE;
COMMENT ON COLUMN calibration.drift IS
    'Share by which the flow has moved from the model''s over the record, if beyond chance';
COMMENT ON COLUMN calibration.drift_year IS 'First year of that drift';
COMMENT ON COLUMN calibration.summer_bias IS
    'Share by which summer flows depart from the model''s, if beyond chance';

ALTER TABLE forecast_calibration ADD COLUMN drift DOUBLE;
ALTER TABLE forecast_calibration ADD COLUMN drift_year SMALLINT;
ALTER TABLE forecast_calibration ADD COLUMN summer_bias DOUBLE;
COMMENT ON COLUMN forecast_calibration.drift IS
    'Share by which the flow has moved from the model''s over the record, if beyond chance';
COMMENT ON COLUMN forecast_calibration.drift_year IS 'First year of that drift';
COMMENT ON COLUMN forecast_calibration.summer_bias IS
    'Share by which summer flows depart from the model''s, if beyond chance';

CREATE TABLE alternative_day (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    alternative VARCHAR NOT NULL,
    position SMALLINT NOT NULL,
    date DATE NOT NULL,
    withdrawal_mm DOUBLE NOT NULL,
    release_mm DOUBLE[] NOT NULL
);
COMMENT ON TABLE alternative_day IS 'One row per real forecast, alternative to it and day ahead.';
COMMENT ON COLUMN alternative_day.experiment IS 'Name of the experiment';
COMMENT ON COLUMN alternative_day.basin IS 'Code of the basin';
COMMENT ON COLUMN alternative_day.issue_date IS 'Last day of data that the forecast used';
COMMENT ON COLUMN alternative_day.alternative IS 'Its name';
COMMENT ON COLUMN alternative_day.position IS
    'Its place among the forecast''s alternatives, from 1';
COMMENT ON COLUMN alternative_day.date IS 'Day forecast';
COMMENT ON COLUMN alternative_day.withdrawal_mm IS 'Withdrawal, mm/day';
COMMENT ON COLUMN alternative_day.release_mm IS
    'Each member''s net release as it reaches the gauge, mm/day';

CREATE TABLE forecast_reservoir (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    reservoir VARCHAR NOT NULL,
    capacity_m3 DOUBLE NOT NULL,
    storage_m3 DOUBLE NOT NULL,
    measured_on DATE NOT NULL,
    minimum_release_mm DOUBLE NOT NULL,
    travel_days SMALLINT NOT NULL,
    catchment_km2 DOUBLE,
    threshold VARCHAR,
    highest_target_mm DOUBLE NOT NULL
);
COMMENT ON TABLE forecast_reservoir IS
    'One row per real forecast whose gauge a reservoir supports.';
COMMENT ON COLUMN forecast_reservoir.experiment IS 'Name of the experiment';
COMMENT ON COLUMN forecast_reservoir.basin IS 'Code of the basin';
COMMENT ON COLUMN forecast_reservoir.issue_date IS 'Last day of data that the forecast used';
COMMENT ON COLUMN forecast_reservoir.reservoir IS 'Its name';
COMMENT ON COLUMN forecast_reservoir.capacity_m3 IS 'Usable capacity, m³';
COMMENT ON COLUMN forecast_reservoir.storage_m3 IS 'Usable storage at the start, m³';
COMMENT ON COLUMN forecast_reservoir.measured_on IS 'Day of that storage';
COMMENT ON COLUMN forecast_reservoir.minimum_release_mm IS
    'What always leaves the dam, mm/day over the gauge''s basin';
COMMENT ON COLUMN forecast_reservoir.travel_days IS 'Days from the dam to the gauge';
COMMENT ON COLUMN forecast_reservoir.catchment_km2 IS 'Area that drains into it, km², if given';
COMMENT ON COLUMN forecast_reservoir.threshold IS
    'Name of the threshold held; NULL for a flow, or the highest of several';
COMMENT ON COLUMN forecast_reservoir.highest_target_mm IS
    'The flow held, or the highest of its seasons, mm/day';

CREATE TABLE reservoir_day (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    alternative VARCHAR NOT NULL,
    date DATE NOT NULL,
    inflow_m3 DOUBLE[] NOT NULL,
    outflow_m3 DOUBLE[] NOT NULL,
    spill_m3 DOUBLE[] NOT NULL,
    storage_m3 DOUBLE[] NOT NULL,
    lacking_m3 DOUBLE[] NOT NULL
);
COMMENT ON TABLE reservoir_day IS
    'One row per real forecast, alternative with a reservoir, and day at the dam.';
COMMENT ON COLUMN reservoir_day.experiment IS 'Name of the experiment';
COMMENT ON COLUMN reservoir_day.basin IS 'Code of the basin';
COMMENT ON COLUMN reservoir_day.issue_date IS 'Last day of data that the forecast used';
COMMENT ON COLUMN reservoir_day.alternative IS 'As in alternative_day';
COMMENT ON COLUMN reservoir_day.date IS 'Day at the dam';
COMMENT ON COLUMN reservoir_day.inflow_m3 IS 'Each member''s inflow, m³';
COMMENT ON COLUMN reservoir_day.outflow_m3 IS 'Each member''s release, m³';
COMMENT ON COLUMN reservoir_day.spill_m3 IS 'Each member''s overflow, m³';
COMMENT ON COLUMN reservoir_day.storage_m3 IS 'Each member''s storage at the end of the day, m³';
COMMENT ON COLUMN reservoir_day.lacking_m3 IS
    'Each member''s release that was wanted and not there, m³';

-- Stored results were made without any influence, and go stale once one is given.
INSERT INTO fingerprint
SELECT experiment, basin, step, item, 'influence', subject, max(up_to), 0
FROM fingerprint
WHERE source IN ('weather', 'flow')
    AND experiment IN (SELECT experiment FROM experiment WHERE method = 'lowflow' AND NOT imported)
GROUP BY experiment, basin, step, item, subject;

UPDATE fingerprint SET subject = regexp_replace(subject, '\}\s*$', ',"influence":"usual"}')
WHERE source = 'settings' AND subject LIKE '%"scenarios"%'
    AND experiment IN (SELECT experiment FROM experiment WHERE method = 'lowflow');
