-- The checksum of one row of `observation`, as an input of that kind.
CREATE OR REPLACE MACRO day_checksum(kind, day) AS CASE kind
    WHEN 'weather' THEN coalesce(checksum(place_of(day.date, 0), day.precip_mm), 0)
        + coalesce(checksum(place_of(day.date, 1), day.pet_mm), 0)
        + coalesce(checksum(place_of(day.date, 2), day.temp_c), 0)
    ELSE checksum(place_of(day.date, 0), CASE kind
        WHEN 'rain' THEN day.precip_mm
        WHEN 'flow' THEN day.flow_mm
        WHEN 'discharge' THEN day.flow_m3s
        WHEN 'head' THEN day.head_m
        WHEN 'flags' THEN if(is_doubtful(day.flow_quality), 1, NULL)
    END)
END;
