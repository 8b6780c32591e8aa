CREATE TABLE threshold_term (
    basin VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    days SMALLINT NOT NULL CHECK (days >= 1),
    first_day SMALLINT NOT NULL,
    last_day SMALLINT NOT NULL,
    share DOUBLE NOT NULL,
    unit VARCHAR NOT NULL,
    unit_factor DOUBLE NOT NULL
);
COMMENT ON TABLE threshold_term IS
    'One row per named threshold and season. One that has none holds all year, on daily flows.';
COMMENT ON COLUMN threshold_term.basin IS 'Code of the basin';
COMMENT ON COLUMN threshold_term.name IS 'Name of the threshold';
COMMENT ON COLUMN threshold_term.days IS 'It applies to the mean flow of so many days';
COMMENT ON COLUMN threshold_term.first_day IS 'First day of the season, as 100 × month + day';
COMMENT ON COLUMN threshold_term.last_day IS 'Its last day, in the same form';
COMMENT ON COLUMN threshold_term.share IS
    'The season''s flow over that in named_threshold, which is the highest of any season';
COMMENT ON COLUMN threshold_term.unit IS 'The unit that it was written in';
COMMENT ON COLUMN threshold_term.unit_factor IS 'How many of that unit make 1 m³/s, or 1 mm/day';

CREATE TABLE basin_zone (
    basin VARCHAR NOT NULL,
    zoning VARCHAR NOT NULL,
    zone VARCHAR NOT NULL
);
COMMENT ON TABLE basin_zone IS 'One row per basin and way in which the user groups basins.';
COMMENT ON COLUMN basin_zone.basin IS 'Code of the basin';
COMMENT ON COLUMN basin_zone.zoning IS 'The user''s header, such as Département';
COMMENT ON COLUMN basin_zone.zone IS 'The basin''s group';

ALTER TABLE replay ADD COLUMN days SMALLINT DEFAULT 1;
ALTER TABLE replay_descent ADD COLUMN days SMALLINT DEFAULT 1;
COMMENT ON COLUMN replay.days IS 'The flows in this row are means of so many days';
COMMENT ON COLUMN replay_descent.days IS 'The flows in this row are means of so many days';
UPDATE replay SET days = 7 WHERE quantity = 'week';
