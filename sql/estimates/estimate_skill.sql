-- One row per gauge, without and with five gaugings: how well it was estimated while it was hidden.
--
-- The other gauges of its river were hidden too. The table `estimate_trial` explains the scores.
CREATE OR REPLACE VIEW estimate_skill AS
SELECT
    basin, name, river, gaugings, distance_km,
    nse_log, csi, csi_same_flow, q95_factor, coverage, low_coverage
FROM estimate_trial
JOIN basin USING (basin)
LEFT JOIN basin_river USING (basin);
