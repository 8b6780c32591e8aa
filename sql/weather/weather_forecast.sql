-- One row per source, basin, run, member and day: the weather forecast as it was given.
CREATE OR REPLACE VIEW weather_forecast AS
WITH days AS (
    SELECT
        source, basin, run, member,
        unnest(range(1, greatest(len(precip_mm), len(pet_mm), len(temp_c)) + 1)) AS lead,
        unnest(precip_mm) AS precip_mm,
        unnest(pet_mm) AS pet_mm,
        unnest(temp_c) AS temp_c
    FROM weather_run
)

SELECT
    source, basin, run, member, lead,
    run + CAST(lead - 1 AS INTEGER) AS date,
    precip_mm, pet_mm, temp_c
FROM days;
