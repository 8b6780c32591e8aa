-- New columns are filled by ALTER, as DuckDB cannot alter a table after updating it in the same
-- transaction, and later migrations share this one's.
ALTER TABLE experiment ADD COLUMN imported BOOLEAN;
COMMENT ON COLUMN experiment.imported IS 'Whether the members came from another system''s files';
COMMENT ON COLUMN experiment.method IS 'lowflow, flood, analogues, seasonal or gauges';
ALTER TABLE experiment ALTER imported TYPE BOOLEAN USING preset = 'imported';

ALTER TABLE gauge_comparison ADD COLUMN experiment VARCHAR;
COMMENT ON COLUMN gauge_comparison.experiment IS 'Name of the settings asked for, if they are known';

ALTER TABLE calibration ADD COLUMN production_capacity_mm DOUBLE;
ALTER TABLE calibration ADD COLUMN routing_capacity_mm DOUBLE;
COMMENT ON COLUMN calibration.production_capacity_mm IS 'Capacity of the production store, mm';
COMMENT ON COLUMN calibration.routing_capacity_mm IS 'Capacity of the routing store, mm';
ALTER TABLE calibration ALTER production_capacity_mm TYPE DOUBLE USING parameters[1];
ALTER TABLE calibration ALTER routing_capacity_mm TYPE DOUBLE USING parameters[3];

CREATE TABLE error_coefficient (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    period TINYINT NOT NULL,
    name VARCHAR NOT NULL,
    coefficients DOUBLE[] NOT NULL
);
COMMENT ON TABLE error_coefficient IS
    'One row per row of calibration and group of coefficients of its error model.';
COMMENT ON COLUMN error_coefficient.experiment IS 'Name of the experiment';
COMMENT ON COLUMN error_coefficient.basin IS 'Code of the basin';
COMMENT ON COLUMN error_coefficient.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN error_coefficient.period IS 'Half of the record on which they were fitted';
COMMENT ON COLUMN error_coefficient.name IS 'What the coefficients are';
COMMENT ON COLUMN error_coefficient.coefficients IS 'Their values';

CREATE TABLE forecast_error_coefficient (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    record_last_day DATE NOT NULL,
    name VARCHAR NOT NULL,
    coefficients DOUBLE[] NOT NULL
);
COMMENT ON TABLE forecast_error_coefficient IS
    'One row per row of forecast_calibration and group of coefficients of its error model.';
COMMENT ON COLUMN forecast_error_coefficient.experiment IS 'Name of the experiment';
COMMENT ON COLUMN forecast_error_coefficient.basin IS 'Code of the basin';
COMMENT ON COLUMN forecast_error_coefficient.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN forecast_error_coefficient.record_last_day IS 'As in forecast_calibration';
COMMENT ON COLUMN forecast_error_coefficient.name IS 'What the coefficients are';
COMMENT ON COLUMN forecast_error_coefficient.coefficients IS 'Their values';

CREATE TABLE fingerprint (
    experiment VARCHAR,
    basin VARCHAR,
    step VARCHAR NOT NULL,
    item VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    up_to TIMESTAMP,
    checksum BIGINT
);
COMMENT ON TABLE fingerprint IS 'One row per result of any method, and input that it was made from.';
COMMENT ON COLUMN fingerprint.experiment IS 'Name of the experiment';
COMMENT ON COLUMN fingerprint.basin IS 'Code of the basin, unless the result is the experiment''s';
COMMENT ON COLUMN fingerprint.step IS 'Step that stored the result, such as score or flood hindcast';
COMMENT ON COLUMN fingerprint.item IS 'Which of the step''s results: an issue date, a method, or none';
COMMENT ON COLUMN fingerprint.source IS 'Kind of input, such as settings, weather, flow or area';
COMMENT ON COLUMN fingerprint.subject IS 'Its basin or field; for settings, their values as JSON';
COMMENT ON COLUMN fingerprint.up_to IS 'Last day or hour of the input that was read';
COMMENT ON COLUMN fingerprint.checksum IS 'Of the input as it was; -1 if it is known to have changed';
COMMENT ON COLUMN finished_step.stale IS 'A copy of result_status, as of TAGE''s last change of data';
COMMENT ON COLUMN issued_forecast.stale IS 'A copy of result_status, as of TAGE''s last change of data';

-- Stored results get a fingerprint. A NULL checksum is filled from today's data once the views are
-- installed. Low-flow results say whether they are stale. The others are taken to be if a value of
-- their basins was ever replaced or set aside. The fits of real forecasts get none, and are redone.
INSERT INTO fingerprint
WITH weather_ends AS (
    SELECT basin, max(date) AS day FROM observation WHERE precip_mm + pet_mm IS NOT NULL GROUP BY ALL
),

low_flows AS (
    SELECT
        experiment, basin, step, '' AS item, finished_step.settings, stale, imported,
        if(imported, record_last_day, least(record_last_day, day)) AS last_day
    FROM finished_step JOIN experiment USING (experiment) LEFT JOIN weather_ends USING (basin)
    UNION ALL
    SELECT experiment, basin, 'forecast', issue_date::VARCHAR, settings, stale, false, issue_date
    FROM issued_forecast
),

analogue_results AS (
    SELECT experiment, 'analogues hindcast' AS step, method AS item FROM analogue_fit
    UNION
    SELECT experiment, 'analogues forecast', method || ' ' || date
    FROM analogue_set WHERE kind = 'forecast'
),

analogue_ends AS (
    SELECT experiment, max(date) AS day FROM analogue_rain WHERE scored GROUP BY ALL
),

seasonal_results AS (
    SELECT experiment, 'seasonal fit' AS step, '' AS item FROM seasonal_winner
    UNION ALL
    SELECT experiment, 'seasonal forecast', year::VARCHAR FROM seasonal_issue
),

floods AS (
    SELECT experiment, basin, 'flood hindcast' AS step, '' AS item, max(last_time) AS last_time
    FROM flood_calibration GROUP BY ALL
    UNION ALL
    SELECT experiment, basin, 'flood forecast', issue_time::VARCHAR, issue_time FROM flood_issue
),

others (experiment, basin, step, item, source, subject, up_to) AS (
    SELECT experiment, basin, step, item, unnest(['hourly weather', 'hourly flow']), basin, last_time
    FROM floods
    UNION ALL
    SELECT experiment, NULL, step, item, 'rain', unnest(settings ->> '$.basins[*]'), day
    FROM analogue_results JOIN analogue_ends USING (experiment) JOIN experiment USING (experiment)
    UNION ALL
    SELECT experiment, NULL, step, item, 'field', unnest(settings ->> '$.field_names[*]'), day + 1
    FROM analogue_results JOIN analogue_ends USING (experiment) JOIN experiment USING (experiment)
    UNION ALL
    SELECT
        experiment, NULL, step, item,
        unnest(if((settings ->> 'quantity') = 'rain', ['rain'], ['flow', 'discharge'])),
        settings ->> 'basin',
        (SELECT make_date(max(year), 12, 31) FROM seasonal_year WHERE experiment = own.experiment)
    FROM seasonal_results AS own JOIN experiment USING (experiment)
    WHERE (settings ->> 'basin') IS NOT NULL
    UNION ALL
    SELECT NULL, basin, 'check', '', 'discharge', unnest([basin] || against), last_day
    FROM gauge_comparison
    JOIN (SELECT basin, max(date) AS last_day FROM gauge_pair GROUP BY ALL) USING (basin)
)

SELECT
    experiment, basin, step, item, source, basin,
    if(source IN ('weather', 'flow'), last_day, NULL), if(stale, -1, NULL)
FROM low_flows
CROSS JOIN unnest(['weather', 'flow', 'hypsometry', 'area']) AS sources (source)
WHERE CASE source
    WHEN 'weather' THEN NOT imported
    WHEN 'flow' THEN NOT imported OR step = 'score'
    WHEN 'hypsometry' THEN (settings ->> 'snow') <> 'off'
    WHEN 'area' THEN (settings ->> 'threshold_unit') = 'm3s'
END

UNION ALL
SELECT experiment, basin, step, item, 'settings', settings::VARCHAR, NULL, 0 FROM low_flows

UNION ALL
SELECT
    *,
    CASE
        WHEN source = 'field' THEN if(subject IN (SELECT field FROM field), NULL, -1)
        WHEN subject NOT IN (SELECT basin FROM basin) THEN -1
        WHEN subject IN (SELECT basin FROM ingestion WHERE replaced > 0) THEN -1
        WHEN subject IN (SELECT basin FROM suspect_period) AND step <> 'check' THEN -1
    END
FROM others

UNION ALL
SELECT experiment, basin, step, item, 'settings', settings::VARCHAR, NULL, 0
FROM (
    SELECT experiment, basin, step, item FROM floods
    UNION ALL SELECT experiment, NULL, step, item FROM analogue_results
    UNION ALL SELECT experiment, NULL, step, item FROM seasonal_results
)
JOIN experiment USING (experiment);
