ALTER TABLE issued_forecast ADD COLUMN persistence_from SMALLINT;
COMMENT ON COLUMN issued_forecast.persistence_from IS
    'For a well, the first day ahead from which the forecast is persistence, if it ever is';
COMMENT ON COLUMN issued_forecast.last_flow_day IS 'Last day up to then whose flow or head was believed';
COMMENT ON COLUMN forecast_day.members IS 'Each member''s flow, mm/day, or a well''s head, m';
COMMENT ON COLUMN forecast_day.no_rain_mm IS
    'Flow if no rain fell and evaporation were high, mm/day, or a well''s head then, m';

CREATE TABLE head_replay (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    weather VARCHAR NOT NULL,
    days_ahead SMALLINT NOT NULL,
    date DATE NOT NULL,
    observed_m DOUBLE NOT NULL,
    q10_m FLOAT NOT NULL,
    q50_m FLOAT NOT NULL,
    q90_m FLOAT NOT NULL,
    crps FLOAT NOT NULL,
    crps_persistence FLOAT NOT NULL,
    crps_climatology FLOAT NOT NULL
);
COMMENT ON TABLE head_replay IS
    'One row per forecast of a well replayed on a past day, and lead near which the well was read.';
COMMENT ON COLUMN head_replay.experiment IS 'Name of the experiment';
COMMENT ON COLUMN head_replay.basin IS 'Code of the well';
COMMENT ON COLUMN head_replay.issue_date IS 'Day at whose end the forecast is issued';
COMMENT ON COLUMN head_replay.weather IS 'As in replay';
COMMENT ON COLUMN head_replay.days_ahead IS 'The lead, in days after the issue date';
COMMENT ON COLUMN head_replay.date IS 'Day that is scored: that of the reading nearest to the lead';
COMMENT ON COLUMN head_replay.observed_m IS 'Head read on that day, m';
COMMENT ON COLUMN head_replay.q10_m IS 'The members'' 10 % quantile, m';
COMMENT ON COLUMN head_replay.q50_m IS 'Their median, m';
COMMENT ON COLUMN head_replay.q90_m IS 'Their 90 % quantile, m';
COMMENT ON COLUMN head_replay.crps IS 'Their fair CRPS, m';
COMMENT ON COLUMN head_replay.crps_persistence IS
    'That of the other years'' heads, each moved towards the last reading, m';
COMMENT ON COLUMN head_replay.crps_climatology IS 'That of the other years'' heads as they were, m';
COMMENT ON COLUMN replay_rank.rank IS
    'Share of members under its lowest flow of the next 30 days, or under a well''s head after them';
