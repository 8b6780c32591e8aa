CREATE TABLE replay_summary (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    made_with VARCHAR NOT NULL,
    horizons STRUCT(month BIGINT, useful_days BIGINT, basis VARCHAR, weather VARCHAR)[],
    crossings STRUCT(
        month BIGINT, chance_pct INTEGER[], weather VARCHAR, forecasts BIGINT, happened BIGINT
    )[],
    bands STRUCT(
        month BIGINT, days_ahead SMALLINT, weather VARCHAR, forecasts BIGINT, coverage_80 DOUBLE
    )[]
);
COMMENT ON TABLE replay_summary IS
    'One row per experiment and replayed basin: a copy of what each morning asks of its replay.';
COMMENT ON COLUMN replay_summary.experiment IS 'Name of the experiment';
COMMENT ON COLUMN replay_summary.basin IS 'Code of the basin';
COMMENT ON COLUMN replay_summary.made_with IS 'As in replay_basis. The copy is unused if they differ';
COMMENT ON COLUMN replay_summary.horizons IS 'Its rows of replay_horizon';
COMMENT ON COLUMN replay_summary.crossings IS 'Its rows of crossing_reliability, over all thresholds';
COMMENT ON COLUMN replay_summary.bands IS 'Its rows of band_score';
