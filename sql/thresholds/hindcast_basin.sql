-- One row per experiment and basin with a hindcast, and the last day of record it could see.
--
-- Scoring reads nothing later, so days appended to a record leave its scores as they are.
CREATE OR REPLACE VIEW hindcast_basin AS
SELECT experiment, basin, record_last_day
FROM usable_step
WHERE step = 'hindcast';
