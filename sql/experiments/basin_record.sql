-- One row per basin: the extent of its record. The two columns on flows are empty for a well.
CREATE OR REPLACE VIEW basin_record AS
WITH extents AS (
    SELECT
        basin,
        min(date) AS first_day,
        max(date) AS last_day,
        count(flow_mm) AS flow_days,
        count(precip_mm + pet_mm) AS forcing_days,
        avg(flow_mm) AS mean_flow_mm
    FROM observation
    GROUP BY basin
)

SELECT
    basin,
    name,
    simulated,
    first_day,
    last_day,
    if(measures = 'head', NULL, last_day - first_day + 1 - flow_days) AS missing_flow_days,
    last_day - first_day + 1 - forcing_days AS missing_forcing_days,
    mean_flow_mm
FROM basin
LEFT JOIN extents USING (basin);
