-- A reservoir is kept apart from the table basin, so that no step takes it for a river without data.
CREATE TABLE reservoir (
    basin VARCHAR PRIMARY KEY,
    name VARCHAR,
    capacity_m3 DOUBLE CHECK (capacity_m3 > 0)
);
COMMENT ON TABLE reservoir IS 'One row per reservoir that has a record of its storage.';
COMMENT ON COLUMN reservoir.basin IS 'Its own code, or that of the gauge that it supports';
COMMENT ON COLUMN reservoir.name IS 'Name shown in reports';
COMMENT ON COLUMN reservoir.capacity_m3 IS 'Capacity for the readings that give none, m³';

CREATE TABLE reservoir_reading (
    basin VARCHAR NOT NULL,
    date DATE NOT NULL,
    storage_m3 DOUBLE NOT NULL,
    capacity_m3 DOUBLE
);
COMMENT ON TABLE reservoir_reading IS 'One row per reservoir and day on which its storage was read.';
COMMENT ON COLUMN reservoir_reading.basin IS 'Code of the reservoir';
COMMENT ON COLUMN reservoir_reading.date IS 'Day of the reading';
COMMENT ON COLUMN reservoir_reading.storage_m3 IS 'Water held, m³';
COMMENT ON COLUMN reservoir_reading.capacity_m3 IS 'Capacity given beside the reading, if any, m³';
