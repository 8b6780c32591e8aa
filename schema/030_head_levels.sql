ALTER TABLE forecast_level ADD COLUMN is_head BOOLEAN DEFAULT false;
ALTER TABLE forecast_level ADD COLUMN recent_days INTEGER DEFAULT 7;
COMMENT ON COLUMN forecast_level.is_head IS 'Whether it is a well''s, whose values here are heads in m';
COMMENT ON COLUMN forecast_level.recent_days IS 'For how many days its last value tells the level';
