CREATE TABLE settled_doubt (
    basin VARCHAR NOT NULL,
    doubt VARCHAR NOT NULL,
    figure DOUBLE NOT NULL,
    note VARCHAR,
    settled_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE settled_doubt IS 'One row per doubt about a record that the user has vouched for.';
COMMENT ON COLUMN settled_doubt.basin IS 'Code of the basin';
COMMENT ON COLUMN settled_doubt.doubt IS 'Its kind, as in record_doubt';
COMMENT ON COLUMN settled_doubt.figure IS 'The figure that raised it, as it was then';
COMMENT ON COLUMN settled_doubt.note IS 'The user''s reason';
COMMENT ON COLUMN settled_doubt.settled_at IS 'When, UTC';
