ALTER TABLE forecast_level ADD COLUMN recent_days INTEGER DEFAULT 7;
COMMENT ON COLUMN forecast_level.recent_days IS 'For how many days its last value tells the level';
