-- One row per experiment and basin whose stored statistics agree with the settings.
--
-- Every score view passes through this one, so none can show a score made with other settings.
CREATE OR REPLACE VIEW scored_basin AS
SELECT experiment, basin, state = 'stale' AS stale
FROM step_status
WHERE step = 'score' AND state <> 'outdated';
