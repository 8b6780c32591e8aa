CREATE TABLE station (
    basin VARCHAR PRIMARY KEY,
    service VARCHAR NOT NULL,
    series VARCHAR,
    weather BOOLEAN NOT NULL,
    weather_forecast BOOLEAN NOT NULL,
    most_points SMALLINT NOT NULL,
    weather_points VARCHAR,
    weather_wanted DATE,
    weather_from DATE
);
COMMENT ON TABLE station IS 'One row per basin that is fetched from a web service.';
COMMENT ON COLUMN station.basin IS 'Code of the basin';
COMMENT ON COLUMN station.service IS 'Service of its flows';
COMMENT ON COLUMN station.series IS 'What that service calls its daily flows, if the code does not say';
COMMENT ON COLUMN station.weather IS 'Whether its past weather is fetched too';
COMMENT ON COLUMN station.weather_forecast IS 'Whether the day''s weather forecast is';
COMMENT ON COLUMN station.most_points IS 'Most points that may stand for its outline';
COMMENT ON COLUMN station.weather_points IS 'The points and weights that its weather is fetched at';
COMMENT ON COLUMN station.weather_wanted IS 'First day of weather to fetch';
COMMENT ON COLUMN station.weather_from IS 'First day from which all has been asked for at those points';

INSERT INTO station
SELECT
    basin, 'hubeau', NULL, bool_or(format = 'Open-Meteo'), bool_or(format = 'Open-Meteo'), 4, NULL,
    min(first_day) FILTER (format = 'Open-Meteo'), NULL
FROM ingestion
WHERE sha256 IS NULL
GROUP BY basin
HAVING bool_or(format = 'Hub''Eau');

CREATE TABLE basin_outline (
    basin VARCHAR PRIMARY KEY,
    geojson VARCHAR NOT NULL,
    area_km2 DOUBLE NOT NULL,
    source VARCHAR NOT NULL
);
COMMENT ON TABLE basin_outline IS 'One row per basin whose catchment has been drawn.';
COMMENT ON COLUMN basin_outline.basin IS 'Code of the basin';
COMMENT ON COLUMN basin_outline.geojson IS 'Its shape, in degrees of longitude and latitude';
COMMENT ON COLUMN basin_outline.area_km2 IS 'Area of that shape, km²';
COMMENT ON COLUMN basin_outline.source IS 'Path of the file, or name of the service';

CREATE TABLE incoming_file (
    path VARCHAR PRIMARY KEY,
    sha256 VARCHAR NOT NULL
);
COMMENT ON TABLE incoming_file IS 'One row per file that `tage update` has loaded.';
COMMENT ON COLUMN incoming_file.path IS 'Path of the file';
COMMENT ON COLUMN incoming_file.sha256 IS 'Digest of the file then';
