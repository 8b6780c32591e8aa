-- One row per result and input: its stored checksum, and the one that today's archive gives.
--
-- A series counts up to `up_to`, so days that are appended to it change nothing. Settings give 0
-- as long as the experiment's are the same. The sums are subqueries, so DuckDB computes an input
-- once for all the results that share it, such as the whole years behind each morning's forecast.
CREATE OR REPLACE VIEW computed_fingerprint AS
WITH verdicts AS NOT MATERIALIZED (
    SELECT basin, first_day, last_day, unnest(['flow', 'discharge', 'head']) AS bears_on
    FROM suspect_period
    UNION ALL
    SELECT basin, first_day, last_day, 'flags' FROM vouched_period
),

inputs AS (
    SELECT
        *,
        year(up_to) AS last_year,
        source IN ('rain', 'weather', 'flow', 'discharge', 'head', 'flags') AS is_daily
    FROM fingerprint
)

SELECT
    input.* EXCLUDE (last_year, is_daily),
    CAST(coalesce(list_sum([
        (
            SELECT sum(day_checksum(source, observation))
            FROM observation
            WHERE basin = subject AND year(date) < last_year AND is_daily
        ),
        (
            SELECT sum(day_checksum(source, observation))
            FROM observation
            WHERE basin = subject AND year(date) = last_year AND date <= up_to AND is_daily
        ),
        (
            SELECT sum(
                coalesce(checksum(place_of(date, 0), coalesce(withdrawal_mm, withdrawal_m3s)), 0)
                + coalesce(checksum(place_of(date, 1), coalesce(release_mm, release_m3s)), 0)
            )
            FROM managed_day WHERE basin = subject AND date <= up_to AND source = 'influence'
        ),
        -- A stream's forecasts and their fits read its estimates as its flows.
        if(source = 'flow' AND step IN ('forecast', 'forecast fit'), (
            SELECT sum(
                checksum(place_of(date, 1), flow_mm) + checksum(place_of(date, 2), high_mm - low_mm)
            )
            FROM estimate_day WHERE basin = subject AND date <= up_to
        ), NULL),
        (
            SELECT sum(checksum(place_of(first_day, 3), last_day - first_day)) FROM verdicts
            WHERE basin = subject AND first_day <= up_to AND bears_on = source
        ),
        (
            SELECT sum(CASE source
                WHEN 'hourly flow' THEN checksum(place_of(time, 0), flow_mm)
                ELSE coalesce(checksum(place_of(time, 0), precip_mm), 0)
                    + coalesce(checksum(place_of(time, 1), pet_mm), 0)
            END)
            FROM hourly_record
            WHERE basin = subject AND time <= up_to AND source IN ('hourly weather', 'hourly flow')
        ),
        (
            SELECT sum(checksum(place_of(date, 0), list_checksum(points))) FROM field_day
            WHERE field = subject AND date <= up_to AND source = 'field'
        ),
        (
            SELECT sum(member_checksum(run, precip_mm, pet_mm, temp_c)) FROM weather_run AS weather
            WHERE weather.source = subject AND weather.basin = input.basin AND run <= up_to
                AND input.source = 'runs'
        ),
        (
            SELECT sum(member_checksum(run, precip_mm, pet_mm, temp_c)) FROM weather_run AS weather
            WHERE weather.source = subject AND weather.basin = input.basin AND run = up_to
                AND input.source = 'run'
        ),
        (
            SELECT sum(checksum(1, CASE source
                WHEN 'area' THEN area_km2
                WHEN 'latitude' THEN lat
                ELSE list_checksum(hypsometry_m)
            END))
            FROM basin WHERE basin = subject AND source IN ('area', 'latitude', 'hypsometry')
        ),
        (
            SELECT sum(checksum(CAST(period AS BIGINT), list_checksum(parameters))) FROM calibration
            WHERE basin = subject AND experiment = input.experiment AND source = 'parameters'
        ),
        (
            SELECT sum(checksum(
                CAST(md5_number_lower(model) % 1000003 AS BIGINT),
                list_checksum(list_concat(parameters, snowfall_mm))
            ))
            FROM given_parameters WHERE basin = subject AND source = 'given parameters'
        ),
        (
            SELECT sum(checksum(1, days)) FROM unusual_mean
            WHERE basin = subject AND source = 'threshold days'
        ),
        (
            SELECT sum(checksum(CAST(md5_number_lower(fact) % 1000003 AS BIGINT), value))
            FROM (
                SELECT basin, unnest(['lat', 'lon', 'km2']), unnest([lat, lon, area_km2]) FROM basin
                UNION ALL SELECT basin, 'river ' || river, 1 FROM basin_river
                UNION ALL SELECT basin, 'descriptor ' || descriptor, value FROM basin_descriptor
            ) AS facts (basin, fact, value)
            WHERE facts.basin = subject AND source = 'description'
        ),
        CASE WHEN source = 'settings' THEN if(settings_match(settings, subject), 0, 1) END
    ]), 0) AS BIGINT) AS checksum_now
FROM inputs AS input
LEFT JOIN experiment ON experiment.experiment = input.experiment;
