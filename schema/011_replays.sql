CREATE TABLE replay (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    issue_flow_mm DOUBLE NOT NULL,
    quantity VARCHAR NOT NULL,
    days_ahead SMALLINT NOT NULL,
    observed_mm DOUBLE NOT NULL,
    quantiles FLOAT[] NOT NULL
);
COMMENT ON TABLE replay IS
    'One row per real forecast replayed on a past day, and quantity of it that was then observed.';
COMMENT ON COLUMN replay.experiment IS 'Name of the experiment';
COMMENT ON COLUMN replay.basin IS 'Code of the basin';
COMMENT ON COLUMN replay.issue_date IS 'Day at whose end the forecast is issued';
COMMENT ON COLUMN replay.issue_flow_mm IS 'Flow observed on that day, mm/day';
COMMENT ON COLUMN replay.quantity IS
    'day: that day''s flow; week: the mean of the seven that end then; lowest: the lowest until then';
COMMENT ON COLUMN replay.days_ahead IS 'Days after the issue date';
COMMENT ON COLUMN replay.observed_mm IS 'The quantity as observed, mm/day';
COMMENT ON COLUMN replay.quantiles IS 'The members'' quantiles at 2, 4, ..., 98 %, mm/day';

CREATE TABLE replay_descent (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    issue_flow_mm DOUBLE NOT NULL,
    early_mm FLOAT[] NOT NULL,
    likely_mm FLOAT[] NOT NULL,
    observed_mm DOUBLE[] NOT NULL
);
COMMENT ON TABLE replay_descent IS
    'One row per replayed forecast: the lowest flow so far on each day ahead, which dates crossings.';
COMMENT ON COLUMN replay_descent.experiment IS 'Name of the experiment';
COMMENT ON COLUMN replay_descent.basin IS 'Code of the basin';
COMMENT ON COLUMN replay_descent.issue_date IS 'Day at whose end the forecast is issued';
COMMENT ON COLUMN replay_descent.issue_flow_mm IS 'Flow observed on that day, mm/day';
COMMENT ON COLUMN replay_descent.early_mm IS 'The level that a tenth of members have reached, mm/day';
COMMENT ON COLUMN replay_descent.likely_mm IS 'The level that half of them have reached, mm/day';
COMMENT ON COLUMN replay_descent.observed_mm IS 'The level that the river reached, mm/day';

CREATE TABLE vouched_period (
    basin VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    note VARCHAR,
    vouched_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE vouched_period IS
    'One row per basin and span of days whose flows no forecast may set aside.';
COMMENT ON COLUMN vouched_period.basin IS 'Code of the basin';
COMMENT ON COLUMN vouched_period.first_day IS 'First day';
COMMENT ON COLUMN vouched_period.last_day IS 'Last day';
COMMENT ON COLUMN vouched_period.note IS 'The user''s reason';
COMMENT ON COLUMN vouched_period.vouched_at IS 'When, UTC';

ALTER TABLE issued_forecast ADD COLUMN set_aside DATE[];
ALTER TABLE issued_forecast ADD COLUMN unknown_weather DATE[];
COMMENT ON COLUMN issued_forecast.set_aside IS 'Recent days whose flow the forecast did not believe';
COMMENT ON COLUMN issued_forecast.unknown_weather IS 'Recent days whose weather came from past years';
COMMENT ON COLUMN issued_forecast.last_flow_day IS 'Last day up to then whose flow was believed';
COMMENT ON COLUMN forecast_day.no_rain_mm IS 'Flow if no rain fell and evaporation were high, mm/day';
COMMENT ON COLUMN finished_step.step IS 'calibrate, hindcast, score or verify';
COMMENT ON COLUMN failed_step.step IS 'calibrate, hindcast, score or verify';

ALTER TABLE forecast_statistic ADD COLUMN ordinary_crps FLOAT;
ALTER TABLE target_day ADD COLUMN ordinary_crps DOUBLE;
COMMENT ON COLUMN forecast_statistic.ordinary_crps IS 'Their CRPS as they are, few or many, mm/day';
COMMENT ON COLUMN target_day.ordinary_crps IS 'Their CRPS as they are, few or many, mm/day';
