CREATE TABLE forecast_calibration (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    parameters DOUBLE[] NOT NULL,
    calibration_score DOUBLE,
    record_last_day DATE NOT NULL,
    settings JSON NOT NULL
);
COMMENT ON TABLE forecast_calibration IS
    'One row per experiment, basin, model and fit on the whole record up to some day.';
COMMENT ON COLUMN forecast_calibration.experiment IS 'Name of the experiment';
COMMENT ON COLUMN forecast_calibration.basin IS 'Code of the basin';
COMMENT ON COLUMN forecast_calibration.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN forecast_calibration.first_day IS 'First day on which the parameters were fitted';
COMMENT ON COLUMN forecast_calibration.last_day IS 'Last day on which they were fitted';
COMMENT ON COLUMN forecast_calibration.parameters IS 'As in calibration';
COMMENT ON COLUMN forecast_calibration.calibration_score IS 'The objective; 1 is perfect';
COMMENT ON COLUMN forecast_calibration.record_last_day IS 'Last day of the record that it could see';
COMMENT ON COLUMN forecast_calibration.settings IS 'The settings that the fit depends on';

CREATE TABLE issued_forecast (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    last_flow_day DATE NOT NULL,
    calibrated_on DATE NOT NULL,
    scenarios INTEGER NOT NULL,
    outside_weather VARCHAR,
    settings JSON NOT NULL,
    stale BOOLEAN NOT NULL,
    issued_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE issued_forecast IS 'One row per experiment, basin and day of a real forecast.';
COMMENT ON COLUMN issued_forecast.experiment IS 'Name of the experiment';
COMMENT ON COLUMN issued_forecast.basin IS 'Code of the basin';
COMMENT ON COLUMN issued_forecast.issue_date IS 'Last day of data that the forecast used';
COMMENT ON COLUMN issued_forecast.last_flow_day IS 'Last day up to then with an observed flow';
COMMENT ON COLUMN issued_forecast.calibrated_on IS 'record_last_day of the parameters used';
COMMENT ON COLUMN issued_forecast.scenarios IS 'Number of years, or generated series, of weather';
COMMENT ON COLUMN issued_forecast.outside_weather IS 'File of the weather ensemble, if one was used';
COMMENT ON COLUMN issued_forecast.settings IS 'The settings that it depends on, as they were';
COMMENT ON COLUMN issued_forecast.stale IS 'Whether observations up to issue_date have changed since';
COMMENT ON COLUMN issued_forecast.issued_at IS 'When it was computed, UTC';

CREATE TABLE forecast_day (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    date DATE NOT NULL,
    members FLOAT[] NOT NULL,
    no_rain_mm FLOAT NOT NULL
);
COMMENT ON TABLE forecast_day IS 'One row per real forecast and day ahead.';
COMMENT ON COLUMN forecast_day.experiment IS 'Name of the experiment';
COMMENT ON COLUMN forecast_day.basin IS 'Code of the basin';
COMMENT ON COLUMN forecast_day.issue_date IS 'Last day of data that the forecast used';
COMMENT ON COLUMN forecast_day.date IS 'Day forecast';
COMMENT ON COLUMN forecast_day.members IS 'Each member''s flow, mm/day';
COMMENT ON COLUMN forecast_day.no_rain_mm IS 'Lowest flow of any member if no rain fell, mm/day';

CREATE TABLE named_threshold (
    basin VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    flow_mm DOUBLE,
    flow_m3s DOUBLE,
    CHECK ((flow_mm IS NULL) <> (flow_m3s IS NULL))
);
COMMENT ON TABLE named_threshold IS 'One row per basin and threshold that the user has named.';
COMMENT ON COLUMN named_threshold.basin IS 'Code of the basin';
COMMENT ON COLUMN named_threshold.name IS 'Such as vigilance or crise';
COMMENT ON COLUMN named_threshold.flow_mm IS 'The threshold if it was given as a depth, mm/day';
COMMENT ON COLUMN named_threshold.flow_m3s IS 'The threshold if it was given as a volume, m³/s';
