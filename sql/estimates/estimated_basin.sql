-- One row per estimated stream: what its estimate rests on, and whether that has changed since.
CREATE OR REPLACE VIEW estimated_basin AS
SELECT
    basin, experiment, gaugings, donors, weights, distance_km, same_river,
    state IS DISTINCT FROM 'current' AS stale
FROM estimate
LEFT JOIN (FROM result_status WHERE step = 'estimate') USING (experiment, basin);
