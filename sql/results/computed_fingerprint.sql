-- One row per result and input: its stored checksum, and the one that today's archive gives.
--
-- A series counts up to `up_to`, so days that are appended to it change nothing. Settings give 0
-- while the experiment still has them.
CREATE OR REPLACE VIEW computed_fingerprint AS
WITH inputs AS NOT MATERIALIZED (SELECT DISTINCT * FROM fingerprint),

shares AS (
    SELECT
        inputs.*,
        CASE source
            WHEN 'rain' THEN checksum(place_of(date, 0), precip_mm)
            WHEN 'weather' THEN coalesce(checksum(place_of(date, 0), precip_mm), 0)
                + coalesce(checksum(place_of(date, 1), pet_mm), 0)
                + coalesce(checksum(place_of(date, 2), temp_c), 0)
            WHEN 'flow' THEN checksum(place_of(date, 0), flow_mm)
            WHEN 'discharge' THEN checksum(place_of(date, 0), flow_m3s)
            WHEN 'flags' THEN checksum(place_of(date, 0), if(is_doubtful(flow_quality), 1, NULL))
        END AS share
    FROM inputs
    JOIN observation ON observation.basin = subject
    WHERE source IN ('rain', 'weather', 'flow', 'discharge', 'flags') AND date <= up_to

    UNION ALL
    SELECT inputs.*, checksum(place_of(first_day, 3), last_day - first_day)
    FROM inputs
    JOIN (
        SELECT basin, first_day, last_day, unnest(['flow', 'discharge']) AS bears_on
        FROM suspect_period
        UNION ALL
        SELECT basin, first_day, last_day, 'flags' FROM vouched_period
    ) AS period ON period.basin = subject AND bears_on = source
    WHERE first_day <= up_to

    UNION ALL
    SELECT
        inputs.*,
        CASE source
            WHEN 'hourly flow' THEN checksum(place_of(time, 0), flow_mm)
            ELSE coalesce(checksum(place_of(time, 0), precip_mm), 0)
                + coalesce(checksum(place_of(time, 1), pet_mm), 0)
        END
    FROM inputs
    JOIN hourly_record ON hourly_record.basin = subject
    WHERE source IN ('hourly weather', 'hourly flow') AND time <= up_to

    UNION ALL
    SELECT inputs.*, checksum(place_of(date, 0), all_points)
    FROM inputs
    JOIN (SELECT field, date, list_checksum(points) AS all_points FROM field_day) ON field = subject
    WHERE source = 'field' AND date <= up_to

    UNION ALL
    SELECT inputs.*, checksum(1, if(source = 'area', area_km2, list_checksum(hypsometry_m)))
    FROM inputs
    JOIN basin ON basin.basin = subject
    WHERE source IN ('area', 'hypsometry')

    UNION ALL
    SELECT inputs.*, checksum(CAST(period AS BIGINT), list_checksum(parameters))
    FROM inputs
    JOIN calibration USING (experiment, basin)
    WHERE source = 'parameters'

    UNION ALL
    SELECT
        inputs.*,
        CASE WHEN source = 'settings' THEN if(settings_match(settings, subject), 0, 1) END
    FROM inputs
    LEFT JOIN experiment USING (experiment)
)

SELECT
    experiment, basin, step, item, source, subject, up_to, checksum,
    CAST(coalesce(sum(share), 0) AS BIGINT) AS checksum_now
FROM shares
GROUP BY experiment, basin, step, item, source, subject, up_to, checksum;
