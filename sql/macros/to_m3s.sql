-- A flow in mm/day as m³/s.
CREATE OR REPLACE MACRO to_m3s(flow_mm, area_km2) AS flow_mm * area_km2 / 86.4;
