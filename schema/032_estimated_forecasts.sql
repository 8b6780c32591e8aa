ALTER TABLE issued_forecast ADD COLUMN estimated BOOLEAN DEFAULT false;
ALTER TABLE issued_forecast ADD COLUMN member_errors DOUBLE[];
COMMENT ON COLUMN issued_forecast.estimated IS 'Whether it starts from estimates, for want of a gauge';
COMMENT ON COLUMN issued_forecast.member_errors IS
    'If so, the factor by which each member was multiplied, for the error of the estimates';

ALTER TABLE forecast_day ADD COLUMN estimated BOOLEAN DEFAULT false;
COMMENT ON COLUMN forecast_day.estimated IS 'Whether the forecast starts from estimates';

ALTER TABLE forecast_level ADD COLUMN estimated BOOLEAN DEFAULT false;
COMMENT ON COLUMN forecast_level.estimated IS 'Whether its flows and chances rest on estimates';

ALTER TABLE zone_forecast ADD COLUMN estimated BOOLEAN DEFAULT false;
COMMENT ON COLUMN zone_forecast.estimated IS 'Whether the flows of one of its stations are estimates';

ALTER TABLE edition_level ADD COLUMN estimated BOOLEAN DEFAULT false;
COMMENT ON COLUMN edition_level.estimated IS 'Whether its flow, level and chances rest on estimates';
