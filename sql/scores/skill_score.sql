-- One row per experiment, basin, month and lead: skill, from 0 (the reference) to 1 (perfect).
CREATE OR REPLACE VIEW skill_score AS
WITH error_skill AS (
    SELECT
        experiment, basin, month, lead,
        skill(
            max(rmse) FILTER (system = 'forecast'), max(rmse) FILTER (system = 'climatology'), 0
        ) AS rmse_skill,
        skill(
            max(rmse_all_days) FILTER (system = 'forecast'),
            max(rmse_all_days) FILTER (system = 'climatology'),
            0
        ) AS rmse_skill_all_days
    FROM error_score
    GROUP BY experiment, basin, month, lead
),

alert_skill AS (
    SELECT
        experiment, basin, month, lead,
        skill(
            max(ets) FILTER (system = 'forecast'), max(ets) FILTER (system = 'climatology'), 1
        ) AS ets_skill
    FROM alert_score
    GROUP BY experiment, basin, month, lead
)

SELECT
    experiment, basin, month, lead,
    rps_skill, rmse_skill, ets_skill, rps_skill_all_days, rmse_skill_all_days
FROM rps_skill
JOIN error_skill USING (experiment, basin, month, lead)
JOIN alert_skill USING (experiment, basin, month, lead);
