CREATE TABLE field (
    field VARCHAR PRIMARY KEY,
    unit VARCHAR NOT NULL,
    level_hpa DOUBLE,
    hour TINYINT NOT NULL,
    lat DOUBLE[] NOT NULL,
    lon DOUBLE[] NOT NULL
);
COMMENT ON TABLE field IS 'One row per gridded field that describes the weather.';
COMMENT ON COLUMN field.field IS 'Name: z500 for the height of 500 hPa, slp for sea-level pressure';
COMMENT ON COLUMN field.unit IS 'm or hPa';
COMMENT ON COLUMN field.level_hpa IS 'Pressure level, hPa';
COMMENT ON COLUMN field.hour IS 'Hour of the day at which it is read, UTC';
COMMENT ON COLUMN field.lat IS 'Latitudes of the rows, degrees north';
COMMENT ON COLUMN field.lon IS 'Longitudes of the columns, degrees east';

CREATE TABLE field_day (
    field VARCHAR NOT NULL,
    date DATE NOT NULL,
    points FLOAT[] NOT NULL
);
COMMENT ON TABLE field_day IS 'One row per field and day on which no point is missing.';
COMMENT ON COLUMN field_day.field IS 'Name of the field';
COMMENT ON COLUMN field_day.date IS 'Day';
COMMENT ON COLUMN field_day.points IS 'Values in the field''s unit, row by row from the south-west';

CREATE TABLE analogue_rain (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    date DATE NOT NULL,
    precip_mm DOUBLE NOT NULL,
    scored BOOLEAN NOT NULL
);
COMMENT ON TABLE analogue_rain IS
    'One row per experiment, basin and day: the rain that the hindcast saw.';
COMMENT ON COLUMN analogue_rain.experiment IS 'Name of the experiment';
COMMENT ON COLUMN analogue_rain.basin IS 'Code of the basin';
COMMENT ON COLUMN analogue_rain.date IS 'Day';
COMMENT ON COLUMN analogue_rain.precip_mm IS 'Rain, mm/day';
COMMENT ON COLUMN analogue_rain.scored IS 'Whether the day is a target, and may be an analogue';

CREATE TABLE analogue_fit (
    experiment VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    choice INTEGER[] NOT NULL,
    description VARCHAR[] NOT NULL,
    whole_grid_rps DOUBLE,
    skipped_fields INTEGER NOT NULL,
    skipped_rain INTEGER NOT NULL,
    digest VARCHAR NOT NULL
);
COMMENT ON TABLE analogue_fit IS 'One row per experiment and method that has been run.';
COMMENT ON COLUMN analogue_fit.experiment IS 'Name of the experiment';
COMMENT ON COLUMN analogue_fit.method IS 'Method';
COMMENT ON COLUMN analogue_fit.choice IS
    'Positions of the predictors selected, or first and last row and column of a window';
COMMENT ON COLUMN analogue_fit.description IS 'The predictors selected, in words';
COMMENT ON COLUMN analogue_fit.whole_grid_rps IS 'RPS before the search for a window';
COMMENT ON COLUMN analogue_fit.skipped_fields IS 'Days of the season left out for a missing field';
COMMENT ON COLUMN analogue_fit.skipped_rain IS 'Other days left out for missing rain';
COMMENT ON COLUMN analogue_fit.digest IS 'Of the fields and rain, to tell when they have changed';

CREATE TABLE analogue_set (
    experiment VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    date DATE NOT NULL,
    analogue_dates DATE[] NOT NULL,
    distances FLOAT[] NOT NULL,
    weights SMALLINT[] NOT NULL
);
COMMENT ON TABLE analogue_set IS
    'One row per experiment, method, kind and day: its analogues, the closest first.';
COMMENT ON COLUMN analogue_set.experiment IS 'Name of the experiment';
COMMENT ON COLUMN analogue_set.method IS 'Method';
COMMENT ON COLUMN analogue_set.kind IS
    'hindcast; unseen, with predictors chosen on other years; or forecast';
COMMENT ON COLUMN analogue_set.date IS 'Day forecast';
COMMENT ON COLUMN analogue_set.analogue_dates IS 'The analogues';
COMMENT ON COLUMN analogue_set.distances IS
    'Their distances, in the method''s own unit; 0 where it has none';
COMMENT ON COLUMN analogue_set.weights IS 'Their weights';

CREATE TABLE analogue_member (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    date DATE NOT NULL,
    member SMALLINT NOT NULL,
    precip_mm DOUBLE NOT NULL
);
COMMENT ON TABLE analogue_member IS
    'One row per experiment, basin, method, day of a real forecast and member.';
COMMENT ON COLUMN analogue_member.experiment IS 'Name of the experiment';
COMMENT ON COLUMN analogue_member.basin IS 'Code of the basin';
COMMENT ON COLUMN analogue_member.method IS 'Method';
COMMENT ON COLUMN analogue_member.date IS 'Day forecast';
COMMENT ON COLUMN analogue_member.member IS
    'Number of the member, which it keeps from one day to the next';
COMMENT ON COLUMN analogue_member.precip_mm IS 'Rain, mm/day; members are equally likely';
