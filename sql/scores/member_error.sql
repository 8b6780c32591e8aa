-- One row per experiment, basin, system, target day, lead and member: member − observed.
CREATE OR REPLACE VIEW member_error AS
SELECT
    experiment, basin, system, target_date, month, lead, event,
    unnest(ensemble.members) - observed_mm AS error_mm
FROM stored_ensemble AS ensemble
JOIN verification USING (experiment, basin, target_date, lead)
WHERE system = 'forecast'

UNION ALL

SELECT
    experiment, basin, system, target_date, month, lead, event,
    unnest(climatology.members) - verification.observed_mm
FROM climatology
JOIN verification USING (experiment, basin, target_date)
WHERE system = 'climatology';
