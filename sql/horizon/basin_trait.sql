-- One row per experiment, basin and trait: a parameter, the validation score, or the HPUM in days.
--
-- Parameters and scores are means of the two periods. If models are pooled, the first one is used.
CREATE OR REPLACE VIEW basin_trait AS
WITH fits AS (
    SELECT experiment, basin, parameters, parameter_names, validation_score
    FROM calibration
    JOIN lowflow_setting AS setting USING (experiment)
    WHERE ends_with(calibration.model, split_part(setting.model, '+', 1))
),

figures AS (
    SELECT
        experiment, basin,
        split_part(unnest(parameter_names), ' ', 1) AS trait,
        unnest(parameters) AS value
    FROM fits
    UNION ALL
    SELECT experiment, basin, 'validation_score', validation_score FROM fits
    UNION ALL
    SELECT experiment, basin, 'hpum_days', ratio(sum(hpum_days * low_flow_days), sum(low_flow_days))
    FROM internal.month_horizon
    GROUP BY experiment, basin
)

SELECT experiment, basin, trait, avg(value) AS value
FROM figures
WHERE value IS NOT NULL
GROUP BY experiment, basin, trait;
