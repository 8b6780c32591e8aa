ALTER TABLE basin ADD COLUMN measures VARCHAR DEFAULT 'flow';
ALTER TABLE basin ADD COLUMN ground_m DOUBLE;
ALTER TABLE basin ADD COLUMN datum VARCHAR;
COMMENT ON COLUMN basin.measures IS 'flow for a river, or head for a well';
COMMENT ON COLUMN basin.ground_m IS 'Height of the ground at a well, m';
COMMENT ON COLUMN basin.datum IS
    'What a well''s heads are above, if known: ground where only depths were given, or NGF and so on';

ALTER TABLE observation ADD COLUMN head_m DOUBLE;
COMMENT ON COLUMN observation.head_m IS
    'Height of the water in a well, m, on the days when it was read. flow_quality has its flags';

ALTER TABLE observation ADD COLUMN head_m_computed BOOLEAN DEFAULT false;
COMMENT ON COLUMN observation.head_m_computed IS
    'The head is the height of the ground less a given depth, or else minus that depth';
