-- One row per source of weather forecasts and basin: the runs that the archive holds.
CREATE OR REPLACE VIEW weather_source AS
SELECT
    source, basin,
    count(DISTINCT run) AS runs,
    min(run) AS first_run,
    max(run) AS last_run,
    count(DISTINCT member) AS members,
    max(len(precip_mm)) AS days
FROM weather_run
GROUP BY source, basin;
