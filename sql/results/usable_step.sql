-- One row per experiment, basin and finished low-flow step that agrees with today's settings.
CREATE OR REPLACE VIEW usable_step AS
SELECT experiment, basin, step, record_last_day
FROM finished_step
JOIN experiment USING (experiment)
WHERE settings_match(experiment.settings, finished_step.settings);
