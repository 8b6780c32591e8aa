-- Long tables have no key or index. They are written one basin at a time, so DuckDB's block
-- statistics find a basin quickly, and an index would only slow writing and swell the file.

CREATE TABLE basin (
    basin VARCHAR PRIMARY KEY,
    name VARCHAR,
    area_km2 DOUBLE CHECK (area_km2 > 0),
    lat DOUBLE CHECK (lat BETWEEN -90 AND 90),
    lon DOUBLE CHECK (lon BETWEEN -180 AND 360),
    simulated BOOLEAN NOT NULL DEFAULT false,
    credit VARCHAR,
    hypsometry_m DOUBLE[]
);
COMMENT ON TABLE basin IS 'One row per basin.';
COMMENT ON COLUMN basin.basin IS 'Code of the basin';
COMMENT ON COLUMN basin.name IS 'Name shown in reports';
COMMENT ON COLUMN basin.area_km2 IS 'Drainage area, km²';
COMMENT ON COLUMN basin.lat IS 'Latitude, degrees north';
COMMENT ON COLUMN basin.lon IS 'Longitude, degrees east';
COMMENT ON COLUMN basin.simulated IS 'Whether the record was generated rather than observed';
COMMENT ON COLUMN basin.credit IS 'Origin of the record, shown in reports';
COMMENT ON COLUMN basin.hypsometry_m IS 'Elevation at 0, 10, ..., 100 % of the area, m';

CREATE TABLE observation (
    basin VARCHAR NOT NULL,
    date DATE NOT NULL,
    precip_mm DOUBLE,
    pet_mm DOUBLE,
    temp_c DOUBLE,
    flow_mm DOUBLE,
    flow_m3s DOUBLE,
    flow_quality VARCHAR,
    pet_mm_computed BOOLEAN NOT NULL DEFAULT false,
    flow_mm_computed BOOLEAN NOT NULL DEFAULT false,
    flow_m3s_computed BOOLEAN NOT NULL DEFAULT false
);
COMMENT ON TABLE observation IS 'One row per basin and day. NULL is a missing value.';
COMMENT ON COLUMN observation.basin IS 'Code of the basin';
COMMENT ON COLUMN observation.date IS 'Day';
COMMENT ON COLUMN observation.precip_mm IS 'Rain and snow, mm/day';
COMMENT ON COLUMN observation.pet_mm IS 'Potential evapotranspiration, mm/day';
COMMENT ON COLUMN observation.temp_c IS 'Mean air temperature, °C';
COMMENT ON COLUMN observation.flow_mm IS 'Mean flow, mm/day';
COMMENT ON COLUMN observation.flow_m3s IS 'Mean flow, m³/s';
COMMENT ON COLUMN observation.flow_quality IS 'Producer''s flags on the flow, joined by /';
COMMENT ON COLUMN observation.pet_mm_computed IS 'Whether pet_mm is Oudin''s, from temp_c';
COMMENT ON COLUMN observation.flow_mm_computed IS 'Whether flow_mm was converted from flow_m3s';
COMMENT ON COLUMN observation.flow_m3s_computed IS 'Whether flow_m3s was converted from flow_mm';

CREATE TABLE ingestion (
    basin VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    sha256 VARCHAR,
    format VARCHAR NOT NULL,
    variables VARCHAR[] NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    added INTEGER NOT NULL,
    replaced INTEGER NOT NULL,
    loaded_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE ingestion IS 'One row per basin and load that changed its observations.';
COMMENT ON COLUMN ingestion.basin IS 'Code of the basin';
COMMENT ON COLUMN ingestion.source IS 'Path of the file, or address of the service';
COMMENT ON COLUMN ingestion.sha256 IS 'Digest of the file''s content, decompressed; NULL if no file';
COMMENT ON COLUMN ingestion.format IS 'Format that was recognised';
COMMENT ON COLUMN ingestion.variables IS 'Columns of observation that the source gave';
COMMENT ON COLUMN ingestion.first_day IS 'First day in the source';
COMMENT ON COLUMN ingestion.last_day IS 'Last day in the source';
COMMENT ON COLUMN ingestion.added IS 'Number of values that were new';
COMMENT ON COLUMN ingestion.replaced IS 'Number of stored values that were changed or erased';
COMMENT ON COLUMN ingestion.loaded_at IS 'When, UTC';
