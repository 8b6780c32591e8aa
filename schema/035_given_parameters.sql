CREATE TABLE given_parameters (
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    parameters DOUBLE[] NOT NULL,
    snowfall_mm DOUBLE[]
);
COMMENT ON TABLE given_parameters IS
    'One row per river whose parameters were given, for experiments whose model is "given".';
COMMENT ON COLUMN given_parameters.basin IS 'Code of the basin';
COMMENT ON COLUMN given_parameters.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN given_parameters.parameters IS 'X1, X2, ..., then CTG and Kf if there is snow';
COMMENT ON COLUMN given_parameters.snowfall_mm IS
    'Mean yearly snowfall of all elevation bands or of each, if it was given, mm';

-- A model from another package may have neither store.
ALTER TABLE daily_state ALTER production_mm DROP NOT NULL;
ALTER TABLE daily_state ALTER routing_mm DROP NOT NULL;

COMMENT ON COLUMN forecast_calibration.parameters IS 'X1, X2, ..., then CTG and Kf if there is snow';
COMMENT ON COLUMN head_replay.weather IS
    'What the members begin with: past years, or a corrected or uncorrected weather run';
