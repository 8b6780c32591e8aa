-- Long tables have no key or index. They are written one basin at a time, so DuckDB's block
-- statistics find a basin quickly, and an index would only slow writing and swell the file.

CREATE TABLE basin (
    basin VARCHAR PRIMARY KEY,
    name VARCHAR,
    area_km2 DOUBLE CHECK (area_km2 > 0),
    lat DOUBLE CHECK (lat BETWEEN -90 AND 90),
    lon DOUBLE CHECK (lon BETWEEN -180 AND 360),
    simulated BOOLEAN NOT NULL DEFAULT false,
    credit VARCHAR
);
COMMENT ON TABLE basin IS 'One row per basin.';
COMMENT ON COLUMN basin.basin IS 'Code of the basin';
COMMENT ON COLUMN basin.name IS 'Name shown in reports';
COMMENT ON COLUMN basin.area_km2 IS 'Drainage area, km²';
COMMENT ON COLUMN basin.lat IS 'Latitude, degrees north';
COMMENT ON COLUMN basin.lon IS 'Longitude, degrees east';
COMMENT ON COLUMN basin.simulated IS 'Whether the record was generated rather than observed';
COMMENT ON COLUMN basin.credit IS 'Origin of the record, shown in reports';

CREATE TABLE observation (
    basin VARCHAR NOT NULL,
    date DATE NOT NULL,
    precip_mm DOUBLE,
    pet_mm DOUBLE,
    temp_c DOUBLE,
    flow_mm DOUBLE,
    flow_m3s DOUBLE
);
COMMENT ON TABLE observation IS 'One row per basin and day. NULL is a missing value.';
COMMENT ON COLUMN observation.basin IS 'Code of the basin';
COMMENT ON COLUMN observation.date IS 'Day';
COMMENT ON COLUMN observation.precip_mm IS 'Rain and snow, mm/day';
COMMENT ON COLUMN observation.pet_mm IS 'Potential evapotranspiration, mm/day';
COMMENT ON COLUMN observation.temp_c IS 'Mean air temperature, °C';
COMMENT ON COLUMN observation.flow_mm IS 'Mean flow, mm/day';
COMMENT ON COLUMN observation.flow_m3s IS 'Mean flow, m³/s';
