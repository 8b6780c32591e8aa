CREATE TABLE calibration (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    period TINYINT NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    parameters DOUBLE[] NOT NULL,
    parameter_names VARCHAR[] NOT NULL,
    objective VARCHAR NOT NULL,
    calibration_score DOUBLE,
    validation_score DOUBLE
);
COMMENT ON TABLE calibration IS
    'One row per experiment, basin, model and period of the split-sample test.';
COMMENT ON COLUMN calibration.experiment IS 'Name of the experiment';
COMMENT ON COLUMN calibration.basin IS 'Code of the basin';
COMMENT ON COLUMN calibration.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN calibration.period IS '1 for the earlier half of the record, 2 for the later';
COMMENT ON COLUMN calibration.first_day IS 'First day on which the parameters were fitted';
COMMENT ON COLUMN calibration.last_day IS 'Last day on which they were fitted';
COMMENT ON COLUMN calibration.parameters IS 'X1, X2, ..., then CTG and Kf if there is snow';
COMMENT ON COLUMN calibration.parameter_names IS 'Name and unit of each';
COMMENT ON COLUMN calibration.objective IS 'Criterion and flow transform, such as nse_log';
COMMENT ON COLUMN calibration.calibration_score IS 'The objective on this period; 1 is perfect';
COMMENT ON COLUMN calibration.validation_score IS 'The objective on the other period; 1 is perfect';

CREATE TABLE daily_state (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    date DATE NOT NULL,
    production_mm DOUBLE NOT NULL,
    routing_mm DOUBLE NOT NULL,
    exponential_mm DOUBLE,
    snow_mm DOUBLE,
    simulated_mm DOUBLE NOT NULL
);
COMMENT ON TABLE daily_state IS
    'One row per experiment, basin, model and day, run with the other period''s parameters.';
COMMENT ON COLUMN daily_state.experiment IS 'Name of the experiment';
COMMENT ON COLUMN daily_state.basin IS 'Code of the basin';
COMMENT ON COLUMN daily_state.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN daily_state.date IS 'Day, at whose end the stores are read';
COMMENT ON COLUMN daily_state.production_mm IS 'Water in the production store, mm';
COMMENT ON COLUMN daily_state.routing_mm IS 'Water in the routing store, mm';
COMMENT ON COLUMN daily_state.exponential_mm IS 'Level of GR6J''s exponential store, mm';
COMMENT ON COLUMN daily_state.snow_mm IS 'Water in the snow pack, mean of the bands, mm';
COMMENT ON COLUMN daily_state.simulated_mm IS 'Simulated flow, mm/day';

CREATE TABLE ensemble (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    lead SMALLINT NOT NULL,
    target_date DATE NOT NULL,
    members FLOAT[] NOT NULL
);
COMMENT ON TABLE ensemble IS 'One row per experiment, basin, issue date and lead.';
COMMENT ON COLUMN ensemble.experiment IS 'Name of the experiment';
COMMENT ON COLUMN ensemble.basin IS 'Code of the basin';
COMMENT ON COLUMN ensemble.issue_date IS 'Day at whose end the forecast is issued';
COMMENT ON COLUMN ensemble.lead IS 'Lead, in target periods';
COMMENT ON COLUMN ensemble.target_date IS 'Day on which the target period is centred';
COMMENT ON COLUMN ensemble.members IS 'Each member''s mean flow over the target period, mm/day';

CREATE TABLE ensemble_scenario (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    years SMALLINT[] NOT NULL
);
COMMENT ON TABLE ensemble_scenario IS 'One row per experiment, basin and issue date.';
COMMENT ON COLUMN ensemble_scenario.experiment IS 'Name of the experiment';
COMMENT ON COLUMN ensemble_scenario.basin IS 'Code of the basin';
COMMENT ON COLUMN ensemble_scenario.issue_date IS 'Day at whose end the forecast is issued';
COMMENT ON COLUMN ensemble_scenario.years IS 'Year that each scenario replays, if any';

CREATE TABLE threshold (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    calendar_day SMALLINT NOT NULL,
    threshold_mm DOUBLE NOT NULL
);
COMMENT ON TABLE threshold IS
    'One row per experiment, basin and calendar day, copied from computed_threshold.';
COMMENT ON COLUMN threshold.experiment IS 'Name of the experiment';
COMMENT ON COLUMN threshold.basin IS 'Code of the basin';
COMMENT ON COLUMN threshold.calendar_day IS '100 × month + day';
COMMENT ON COLUMN threshold.threshold_mm IS 'A smoothed flow strictly below this is low, mm/day';

CREATE TABLE target_day (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    target_date DATE NOT NULL,
    observed_mm DOUBLE NOT NULL,
    threshold_mm DOUBLE NOT NULL,
    lower_bound_mm DOUBLE NOT NULL,
    upper_bound_mm DOUBLE NOT NULL,
    members SMALLINT NOT NULL,
    members_below SMALLINT NOT NULL,
    mean_mm DOUBLE NOT NULL,
    median_mm DOUBLE NOT NULL,
    variance DOUBLE NOT NULL,
    rps DOUBLE NOT NULL,
    crps DOUBLE NOT NULL,
    rank SMALLINT NOT NULL,
    ties SMALLINT NOT NULL,
    covered BOOLEAN NOT NULL
);
COMMENT ON TABLE target_day IS
    'One row per experiment, basin and day that can be scored, copied from computed_target_day.';
COMMENT ON COLUMN target_day.experiment IS 'Name of the experiment';
COMMENT ON COLUMN target_day.basin IS 'Code of the basin';
COMMENT ON COLUMN target_day.target_date IS 'Day';
COMMENT ON COLUMN target_day.observed_mm IS 'Observed smoothed flow, mm/day';
COMMENT ON COLUMN target_day.threshold_mm IS 'Low-flow threshold, mm/day';
COMMENT ON COLUMN target_day.lower_bound_mm IS 'Top of the lowest RPS class, mm/day';
COMMENT ON COLUMN target_day.upper_bound_mm IS 'Top of the middle RPS class, mm/day';
COMMENT ON COLUMN target_day.members IS 'Number of climatology''s members';
COMMENT ON COLUMN target_day.members_below IS 'How many are strictly below the threshold';
COMMENT ON COLUMN target_day.mean_mm IS 'Their mean, mm/day';
COMMENT ON COLUMN target_day.median_mm IS 'Their median, mm/day';
COMMENT ON COLUMN target_day.variance IS 'Their population variance, (mm/day)²';
COMMENT ON COLUMN target_day.rps IS 'Their ranked probability score, 0 to 1';
COMMENT ON COLUMN target_day.crps IS 'Their fair CRPS, mm/day';
COMMENT ON COLUMN target_day.rank IS 'How many are strictly below the observation';
COMMENT ON COLUMN target_day.ties IS 'How many equal the observation';
COMMENT ON COLUMN target_day.covered IS 'Whether their 80 % interval holds the observation';

CREATE TABLE forecast_statistic (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    target_date DATE NOT NULL,
    lead SMALLINT NOT NULL,
    members SMALLINT NOT NULL,
    members_below SMALLINT NOT NULL,
    mean_mm FLOAT NOT NULL,
    median_mm FLOAT NOT NULL,
    variance FLOAT NOT NULL,
    rps FLOAT NOT NULL,
    crps FLOAT NOT NULL,
    rank SMALLINT NOT NULL,
    ties SMALLINT NOT NULL,
    covered BOOLEAN NOT NULL
);
COMMENT ON TABLE forecast_statistic IS
    'One row per forecast that can be scored, copied from computed_forecast_statistic.';
COMMENT ON COLUMN forecast_statistic.experiment IS 'Name of the experiment';
COMMENT ON COLUMN forecast_statistic.basin IS 'Code of the basin';
COMMENT ON COLUMN forecast_statistic.target_date IS 'Day on which the target period is centred';
COMMENT ON COLUMN forecast_statistic.lead IS 'Lead, in target periods';
COMMENT ON COLUMN forecast_statistic.members IS 'Number of members';
COMMENT ON COLUMN forecast_statistic.members_below IS 'How many are strictly below the threshold';
COMMENT ON COLUMN forecast_statistic.mean_mm IS 'Their mean, mm/day';
COMMENT ON COLUMN forecast_statistic.median_mm IS 'Their median, mm/day';
COMMENT ON COLUMN forecast_statistic.variance IS 'Their population variance, (mm/day)²';
COMMENT ON COLUMN forecast_statistic.rps IS 'Their ranked probability score, 0 to 1';
COMMENT ON COLUMN forecast_statistic.crps IS 'Their fair CRPS, mm/day';
COMMENT ON COLUMN forecast_statistic.rank IS 'How many are strictly below the observation';
COMMENT ON COLUMN forecast_statistic.ties IS 'How many equal the observation';
COMMENT ON COLUMN forecast_statistic.covered IS 'Whether their 80 % interval holds the observation';
