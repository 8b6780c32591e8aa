CREATE TABLE suggested_flow (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE NOT NULL,
    flows_mm DOUBLE[] NOT NULL,
    neighbours VARCHAR[] NOT NULL
);
COMMENT ON TABLE suggested_flow IS 'One row per real forecast of a silent or stuck gauge: its estimated flows.';
COMMENT ON COLUMN suggested_flow.experiment IS 'Name of the experiment';
COMMENT ON COLUMN suggested_flow.basin IS 'Code of the basin';
COMMENT ON COLUMN suggested_flow.issue_date IS 'Day of the forecast';
COMMENT ON COLUMN suggested_flow.flows_mm IS 'Each day''s since the last believed one, up to the issue date, mm/day';
COMMENT ON COLUMN suggested_flow.neighbours IS 'The gauges that corrected its model, the nearest first';

ALTER TABLE zone_forecast ADD COLUMN unconfirmed_by VARCHAR[];
COMMENT ON COLUMN zone_forecast.unconfirmed_by IS 'The kinds of estimate that the unconfirmed level rests on';
