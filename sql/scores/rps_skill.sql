-- One row per experiment, basin, month and lead: skill of the RPS against the chosen reference.
CREATE OR REPLACE VIEW rps_skill AS
SELECT
    experiment,
    basin,
    month,
    lead,
    skill(
        max(rps) FILTER (system = 'forecast'),
        if(reference = 'constant', reference_rps, max(rps) FILTER (system = 'climatology')),
        0
    ) AS rps_skill,
    skill(
        max(rps_all_days) FILTER (system = 'forecast'),
        max(rps_all_days) FILTER (system = 'climatology'),
        0
    ) AS rps_skill_all_days
FROM rps_score
JOIN lowflow_setting USING (experiment)
GROUP BY experiment, basin, month, lead, reference, reference_rps;
