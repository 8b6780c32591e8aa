-- One row per experiment and basin whose replay agrees with today's settings.
CREATE OR REPLACE VIEW internal.replayed_basin AS
SELECT experiment, basin FROM usable_step WHERE step = 'verify';
