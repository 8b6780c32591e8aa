-- One row per experiment, basin and finished step: whether its results still hold.
--
-- 'outdated': a setting they depend on has changed. Score views leave these out.
-- 'stale': observations they depend on have changed. Score views keep these, and reports warn.
CREATE OR REPLACE VIEW step_status AS
SELECT
    experiment,
    basin,
    step,
    CASE
        WHEN NOT settings_match(experiment.settings, finished_step.settings) THEN 'outdated'
        WHEN stale THEN 'stale'
        ELSE 'current'
    END AS state,
    record_last_day,
    finished_at
FROM finished_step
JOIN experiment USING (experiment);
