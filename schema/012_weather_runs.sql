CREATE TABLE weather_run (
    source VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    run DATE NOT NULL,
    member VARCHAR NOT NULL,
    precip_mm FLOAT[],
    pet_mm FLOAT[],
    temp_c FLOAT[]
);
COMMENT ON TABLE weather_run IS
    'One row per source of weather forecasts, basin, run and member, as given: not corrected.';
COMMENT ON COLUMN weather_run.source IS 'Name of the source';
COMMENT ON COLUMN weather_run.basin IS 'Code of the basin';
COMMENT ON COLUMN weather_run.run IS 'First day that the run forecasts';
COMMENT ON COLUMN weather_run.member IS 'Name of the member';
COMMENT ON COLUMN weather_run.precip_mm IS 'Rain and snow of each day from the first, mm/day';
COMMENT ON COLUMN weather_run.pet_mm IS 'Potential evapotranspiration of each day, mm/day';
COMMENT ON COLUMN weather_run.temp_c IS 'Mean air temperature of each day, °C';

ALTER TABLE ensemble_scenario ADD COLUMN weather_run DATE;
ALTER TABLE ensemble_scenario ADD COLUMN weather_days SMALLINT;
COMMENT ON COLUMN ensemble_scenario.weather_run IS 'Run that the members begin with, if any';
COMMENT ON COLUMN ensemble_scenario.weather_days IS 'Number of days that the run gives';

ALTER TABLE replay ADD COLUMN weather VARCHAR DEFAULT 'past years';
COMMENT ON COLUMN replay.weather IS
    'past years, or the run that the members begin with: corrected or uncorrected';

ALTER TABLE issued_forecast ADD COLUMN weather VARCHAR DEFAULT 'past years';
ALTER TABLE issued_forecast ADD COLUMN weather_source VARCHAR;
ALTER TABLE issued_forecast ADD COLUMN weather_run DATE;
ALTER TABLE issued_forecast ADD COLUMN weather_days SMALLINT;
ALTER TABLE issued_forecast ADD COLUMN provisional_weather DATE[];
UPDATE issued_forecast SET weather = 'uncorrected' WHERE outside_weather IS NOT NULL;
COMMENT ON COLUMN issued_forecast.weather IS
    'past years, or the run that the members begin with: corrected or uncorrected';
COMMENT ON COLUMN issued_forecast.weather_source IS 'Source of that run, if it has a name';
COMMENT ON COLUMN issued_forecast.weather_run IS 'First day of that run';
COMMENT ON COLUMN issued_forecast.weather_days IS 'Number of days that the run gives';
COMMENT ON COLUMN issued_forecast.provisional_weather IS 'Recent days whose weather was provisional';

ALTER TABLE forecast_day ADD COLUMN precip_mm FLOAT[];
COMMENT ON COLUMN forecast_day.precip_mm IS 'Rain of each scenario in the first four weeks, mm/day';

ALTER TABLE observation ADD COLUMN weather_provisional BOOLEAN DEFAULT false;
COMMENT ON COLUMN observation.weather_provisional IS
    'Whether rain and temperature are a stand-in, which gives way to any other value';

-- Results made before the setting existed were made without a source.
UPDATE fingerprint SET subject = regexp_replace(subject, '\}\s*$', ',"weather_source":null}')
WHERE source = 'settings' AND subject LIKE '%"scenarios"%'
    AND experiment IN (SELECT experiment FROM experiment WHERE method = 'lowflow');
