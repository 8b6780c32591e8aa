CREATE TABLE experiment (
    experiment VARCHAR PRIMARY KEY,
    method VARCHAR NOT NULL,
    preset VARCHAR NOT NULL,
    settings JSON NOT NULL,
    used_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE experiment IS 'One row per named set of settings.';
COMMENT ON COLUMN experiment.experiment IS 'Name of the experiment';
COMMENT ON COLUMN experiment.method IS 'Method that the settings are for: lowflow';
COMMENT ON COLUMN experiment.preset IS 'Preset that the settings started from';
COMMENT ON COLUMN experiment.settings IS 'Every setting, by name';
COMMENT ON COLUMN experiment.used_at IS 'When a step was last asked of it, UTC';

CREATE TABLE finished_step (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    step VARCHAR NOT NULL,
    settings JSON NOT NULL,
    record_last_day DATE NOT NULL,
    stale BOOLEAN NOT NULL,
    finished_at TIMESTAMP NOT NULL,
    tage_version VARCHAR NOT NULL,
    PRIMARY KEY (experiment, basin, step)
);
COMMENT ON TABLE finished_step IS
    'One row per experiment, basin and step whose results are stored.';
COMMENT ON COLUMN finished_step.experiment IS 'Name of the experiment';
COMMENT ON COLUMN finished_step.basin IS 'Code of the basin';
COMMENT ON COLUMN finished_step.step IS 'calibrate, hindcast or score';
COMMENT ON COLUMN finished_step.settings IS 'The settings that the results depend on, as they were';
COMMENT ON COLUMN finished_step.record_last_day IS 'Last day of the record that the step could see';
COMMENT ON COLUMN finished_step.stale IS 'Whether observations up to that day have changed since';
COMMENT ON COLUMN finished_step.finished_at IS 'When the step ended, UTC';
COMMENT ON COLUMN finished_step.tage_version IS 'Version of TAGE that ran it';
