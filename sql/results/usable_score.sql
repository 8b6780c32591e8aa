-- One row per experiment and basin whose stored statistics agree with today's settings.
--
-- Every score view passes through this one, so none can show a score made with other settings.
CREATE OR REPLACE VIEW usable_score AS
SELECT experiment, basin FROM usable_step WHERE step = 'score';
