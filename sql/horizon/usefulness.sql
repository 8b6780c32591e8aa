-- One row per experiment, basin, month and lead: whether each criterion of usefulness is met.
CREATE OR REPLACE VIEW usefulness AS
SELECT
    experiment,
    basin,
    month,
    lead,
    low_flow_days,
    csi,
    bias,
    rousseau,
    rps_skill,
    coalesce(rousseau > rousseau_limit, false) AS rousseau_passes,
    rps_passes(rps_skill, skill_limit, reference) AS rps_passes
FROM alert_score
JOIN rps_skill USING (experiment, basin, month, lead)
JOIN lowflow_setting USING (experiment)
WHERE system = 'forecast';
