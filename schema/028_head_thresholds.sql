-- DuckDB cannot alter a check, so the table is made again.
CREATE TEMP TABLE order_rule_of_flows AS FROM order_rule;
DROP TABLE order_rule;
CREATE TABLE order_rule (
    basin VARCHAR NOT NULL,
    zone VARCHAR NOT NULL,
    valid_from DATE NOT NULL,
    name VARCHAR NOT NULL,
    first_day SMALLINT NOT NULL,
    last_day SMALLINT NOT NULL,
    flow_mm DOUBLE,
    flow_m3s DOUBLE,
    unit VARCHAR NOT NULL,
    unit_factor DOUBLE NOT NULL,
    days SMALLINT NOT NULL CHECK (days >= 1),
    enter_after SMALLINT NOT NULL CHECK (enter_after >= 1),
    lift_after SMALLINT NOT NULL CHECK (lift_after >= 1),
    head_m DOUBLE,
    depth_m DOUBLE,
    CHECK (
        (flow_mm IS NOT NULL)::INTEGER + (flow_m3s IS NOT NULL)::INTEGER
        + (head_m IS NOT NULL)::INTEGER + (depth_m IS NOT NULL)::INTEGER = 1
    )
);
COMMENT ON TABLE order_rule IS
    'One row per order, station, zone, threshold and season. named_threshold has the latest flows.';
COMMENT ON COLUMN order_rule.basin IS 'Code of the station';
COMMENT ON COLUMN order_rule.zone IS 'The zone that it applies to; empty for the station''s own level';
COMMENT ON COLUMN order_rule.valid_from IS 'First day of the order; 0001-01-01 if it has no date';
COMMENT ON COLUMN order_rule.name IS 'Name of the threshold';
COMMENT ON COLUMN order_rule.first_day IS 'First day of the season, as 100 × month + day';
COMMENT ON COLUMN order_rule.last_day IS 'Its last day, in the same form';
COMMENT ON COLUMN order_rule.flow_mm IS 'The threshold if it was given as a depth, mm/day';
COMMENT ON COLUMN order_rule.flow_m3s IS 'The threshold if it was given as a volume, m³/s';
COMMENT ON COLUMN order_rule.unit IS 'The unit that it was written in';
COMMENT ON COLUMN order_rule.unit_factor IS 'How many of that unit make 1 m³/s, 1 mm/day or 1 m';
COMMENT ON COLUMN order_rule.days IS 'It applies to the mean flow or head of so many days';
COMMENT ON COLUMN order_rule.enter_after IS 'It is reached after so many days running below it';
COMMENT ON COLUMN order_rule.lift_after IS 'It is lifted after so many days running not below it';
COMMENT ON COLUMN order_rule.head_m IS 'A well''s threshold if it was given as a height, m';
COMMENT ON COLUMN order_rule.depth_m IS 'A well''s threshold if it was given below the ground, m';

INSERT INTO order_rule BY NAME FROM order_rule_of_flows;
DROP TABLE order_rule_of_flows;

ALTER TABLE station ADD COLUMN other_code VARCHAR;
COMMENT ON COLUMN station.other_code IS 'A French well''s second code, which an order may use';
