CREATE TABLE reference_period (
    first_year SMALLINT NOT NULL,
    last_year SMALLINT NOT NULL,
    CHECK (first_year <= last_year)
);
COMMENT ON TABLE reference_period IS
    'At most one row: the years that indices and normals refer to. Without it, the whole record.';
COMMENT ON COLUMN reference_period.first_year IS 'First year of the period';
COMMENT ON COLUMN reference_period.last_year IS 'Its last year';
