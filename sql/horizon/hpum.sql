-- One row per experiment, basin and month: the maximum useful forecast horizon.
CREATE OR REPLACE VIEW hpum AS
SELECT horizon.*, stale
FROM internal.month_horizon AS horizon
LEFT JOIN scored_basin USING (experiment, basin);
