COMMENT ON COLUMN experiment.method IS 'lowflow, flood, analogues or seasonal';
COMMENT ON COLUMN experiment.preset IS 'Preset that low-flow settings started from';

CREATE TABLE hourly_observation (
    basin VARCHAR NOT NULL,
    time TIMESTAMP NOT NULL,
    precip_mm DOUBLE,
    pet_mm DOUBLE,
    temp_c DOUBLE,
    flow_mm DOUBLE,
    flow_m3s DOUBLE,
    flow_quality VARCHAR
);
COMMENT ON TABLE hourly_observation IS
    'One row per basin and hour, as given. NULL is a missing value.';
COMMENT ON COLUMN hourly_observation.basin IS 'Code of the basin';
COMMENT ON COLUMN hourly_observation.time IS 'End of the hour, UTC';
COMMENT ON COLUMN hourly_observation.precip_mm IS 'Rain, mm/h';
COMMENT ON COLUMN hourly_observation.pet_mm IS 'Potential evapotranspiration, mm/h';
COMMENT ON COLUMN hourly_observation.temp_c IS 'Air temperature, °C';
COMMENT ON COLUMN hourly_observation.flow_mm IS 'Flow, mm/h';
COMMENT ON COLUMN hourly_observation.flow_m3s IS 'Flow, m³/s';
COMMENT ON COLUMN hourly_observation.flow_quality IS 'Producer''s flags on the flow, joined by /';

CREATE TABLE flood_calibration (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    period TINYINT NOT NULL,
    first_time TIMESTAMP NOT NULL,
    last_time TIMESTAMP NOT NULL,
    parameters DOUBLE[] NOT NULL,
    calibration_score DOUBLE NOT NULL,
    warm_up_hours INTEGER NOT NULL,
    filled_hours INTEGER NOT NULL,
    constant_pet_mm DOUBLE
);
COMMENT ON TABLE flood_calibration IS
    'One row per experiment, basin and half of the hourly record.';
COMMENT ON COLUMN flood_calibration.experiment IS 'Name of the experiment';
COMMENT ON COLUMN flood_calibration.basin IS 'Code of the basin';
COMMENT ON COLUMN flood_calibration.period IS '1 for the earlier half, 2 for the later';
COMMENT ON COLUMN flood_calibration.first_time IS
    'First hour on which the parameters were fitted, UTC';
COMMENT ON COLUMN flood_calibration.last_time IS 'Last such hour, UTC';
COMMENT ON COLUMN flood_calibration.parameters IS 'X1, X2 in hours, X3 in mm';
COMMENT ON COLUMN flood_calibration.calibration_score IS
    'The objective on this period; 1 is perfect';
COMMENT ON COLUMN flood_calibration.warm_up_hours IS
    'Hours run before the first period, and not scored';
COMMENT ON COLUMN flood_calibration.filled_hours IS
    'Hours of the record whose missing rain was taken as none';
COMMENT ON COLUMN flood_calibration.constant_pet_mm IS 'PET that stood in for a missing one, mm/h';

CREATE TABLE flood_hindcast (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    period TINYINT NOT NULL,
    time TIMESTAMP NOT NULL,
    precip_mm DOUBLE NOT NULL,
    observed_mm DOUBLE,
    production_mm DOUBLE NOT NULL,
    routing_mm DOUBLE NOT NULL,
    simulated_mm DOUBLE NOT NULL,
    forecast_mm FLOAT[] NOT NULL
);
COMMENT ON TABLE flood_hindcast IS
    'One row per experiment, basin and hour, run with the other period''s parameters.';
COMMENT ON COLUMN flood_hindcast.experiment IS 'Name of the experiment';
COMMENT ON COLUMN flood_hindcast.basin IS 'Code of the basin';
COMMENT ON COLUMN flood_hindcast.period IS 'Half on which the parameters were fitted';
COMMENT ON COLUMN flood_hindcast.time IS 'The hour, at whose end the forecast is issued, UTC';
COMMENT ON COLUMN flood_hindcast.precip_mm IS 'Rain, mm/h';
COMMENT ON COLUMN flood_hindcast.observed_mm IS 'Observed flow, mm/h';
COMMENT ON COLUMN flood_hindcast.production_mm IS 'Water in the production store, mm';
COMMENT ON COLUMN flood_hindcast.routing_mm IS 'Water in the routing store once updated, mm';
COMMENT ON COLUMN flood_hindcast.simulated_mm IS 'Flow without any updating, mm/h';
COMMENT ON COLUMN flood_hindcast.forecast_mm IS 'Flows forecast 1, 2, ... hours ahead, mm/h';

CREATE TABLE flood_issue (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_time TIMESTAMP NOT NULL,
    parameters DOUBLE[] NOT NULL,
    observed_mm DOUBLE,
    warning_mm DOUBLE NOT NULL,
    warning_given BOOLEAN NOT NULL,
    rain_source VARCHAR NOT NULL
);
COMMENT ON TABLE flood_issue IS 'One row per experiment, basin and real flood forecast.';
COMMENT ON COLUMN flood_issue.experiment IS 'Name of the experiment';
COMMENT ON COLUMN flood_issue.basin IS 'Code of the basin';
COMMENT ON COLUMN flood_issue.issue_time IS 'Last hour of data used, UTC';
COMMENT ON COLUMN flood_issue.parameters IS
    'X1, X2 in hours, X3 in mm, fitted on the record up to then';
COMMENT ON COLUMN flood_issue.observed_mm IS
    'Flow at that hour, mm/h; without it there is no updating';
COMMENT ON COLUMN flood_issue.warning_mm IS 'The warning flow, mm/h';
COMMENT ON COLUMN flood_issue.warning_given IS
    'Whether it is the user''s, rather than the 99 % quantile';
COMMENT ON COLUMN flood_issue.rain_source IS 'Path of the file of rain scenarios';

CREATE TABLE flood_member (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_time TIMESTAMP NOT NULL,
    scenario VARCHAR NOT NULL,
    time TIMESTAMP NOT NULL,
    precip_mm DOUBLE NOT NULL,
    flow_mm DOUBLE NOT NULL
);
COMMENT ON TABLE flood_member IS 'One row per real flood forecast, rain scenario and hour ahead.';
COMMENT ON COLUMN flood_member.experiment IS 'Name of the experiment';
COMMENT ON COLUMN flood_member.basin IS 'Code of the basin';
COMMENT ON COLUMN flood_member.issue_time IS 'Last hour of data used, UTC';
COMMENT ON COLUMN flood_member.scenario IS 'Name of the rain scenario';
COMMENT ON COLUMN flood_member.time IS 'Hour forecast, UTC';
COMMENT ON COLUMN flood_member.precip_mm IS 'The scenario''s rain, mm/h';
COMMENT ON COLUMN flood_member.flow_mm IS 'Forecast flow, mm/h';
