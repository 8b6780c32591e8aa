-- One row per experiment, basin, system, target day, lead and member: member − observed.
CREATE OR REPLACE VIEW member_error AS
WITH days AS NOT MATERIALIZED (
    SELECT experiment, basin, system, target_date, month, lead, event, observed_mm
    FROM verification
)

SELECT
    experiment, basin, system, target_date, month, lead, event,
    unnest(members) - observed_mm AS error_mm
FROM ensemble
JOIN days USING (experiment, basin, target_date, lead)
WHERE system = 'forecast'

UNION ALL

SELECT
    experiment, basin, system, target_date, month, lead, event,
    unnest(members) - days.observed_mm
FROM climatology
JOIN days USING (experiment, basin, target_date)
WHERE system = 'climatology';
