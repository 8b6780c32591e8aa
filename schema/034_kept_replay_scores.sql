ALTER TABLE replay_summary ADD COLUMN band_scores STRUCT(
    month BIGINT, days_ahead SMALLINT, weather VARCHAR, forecasts BIGINT, coverage_80 DOUBLE,
    crps DOUBLE, crps_climatology DOUBLE, crps_recession DOUBLE,
    skill_climatology DOUBLE, skill_recession DOUBLE
)[];
ALTER TABLE replay_summary ADD COLUMN crossing_scores STRUCT(
    threshold VARCHAR, severity BIGINT, month BIGINT, days_ahead SMALLINT,
    forecasts BIGINT, expected DOUBLE, happened BIGINT, scored BIGINT,
    brier DOUBLE, brier_climatology DOUBLE, brier_recession DOUBLE,
    skill_climatology DOUBLE, skill_recession DOUBLE
)[];
COMMENT ON COLUMN replay_summary.bands IS 'The coverage in its rows of band_score or head_skill';
COMMENT ON COLUMN replay_summary.band_scores IS 'Its rows of band_score';
COMMENT ON COLUMN replay_summary.crossing_scores IS 'Its rows of crossing_score';
