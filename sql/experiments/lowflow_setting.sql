-- One row per low-flow experiment: its settings as typed columns.
CREATE OR REPLACE VIEW lowflow_setting AS
SELECT
    experiment,
    if(imported, 'imported', preset) AS preset,
    unnest(from_json(settings, '{
        "model": "VARCHAR",
        "snow": "VARCHAR",
        "objective": "VARCHAR",
        "transform": "VARCHAR",
        "fill": "VARCHAR",
        "target_period": "INTEGER",
        "leads": "INTEGER",
        "scenarios": "VARCHAR",
        "members": "INTEGER",
        "outlook": "DOUBLE[]",
        "updating": "BOOLEAN",
        "error_model": "BOOLEAN",
        "seed": "INTEGER",
        "threshold": "VARCHAR",
        "threshold_value": "DOUBLE",
        "threshold_unit": "VARCHAR",
        "threshold_quantile": "DOUBLE",
        "day_quantile": "DOUBLE",
        "return_period": "DOUBLE",
        "alert_criterion": "DOUBLE",
        "rousseau_limit": "DOUBLE",
        "skill_limit": "DOUBLE",
        "reference": "VARCHAR",
        "reference_rps": "DOUBLE",
        "weather_source": "VARCHAR",
        "influence": "VARCHAR"
    }'))
FROM experiment
WHERE method = 'lowflow';
