-- One row per experiment, river, weather, past issue date and lead: a forecast beside what happened.
--
-- These are the weekly replays of `tage verify`, by a model that was fitted on the other half of the
-- record, unless its parameters were given. A day whose flow was not observed has no row. The table
-- `head_replay` has the wells.
CREATE OR REPLACE VIEW replayed_forecast AS
SELECT
    experiment, basin, weather, issue_date, days_ahead, issue_date + days_ahead AS date,
    issue_flow_mm, observed_mm,
    -- The stored quantiles are those of 2, 4, ..., 98 %.
    quantiles[5] AS q10_mm, quantiles[25] AS q50_mm, quantiles[45] AS q90_mm,
    to_m3s(issue_flow_mm, area_km2) AS issue_flow_m3s,
    to_m3s(observed_mm, area_km2) AS observed_m3s,
    to_m3s(q10_mm, area_km2) AS q10_m3s,
    to_m3s(q50_mm, area_km2) AS q50_m3s,
    to_m3s(q90_mm, area_km2) AS q90_m3s,
    stale
FROM replay
JOIN basin USING (basin)
LEFT JOIN (FROM result_status WHERE step = 'verify') USING (experiment, basin)
SEMI JOIN internal.replayed_basin USING (experiment, basin)
WHERE quantity = 'day' AND days = 1;
