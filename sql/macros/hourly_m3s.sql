-- A flow in mm/h as m³/s.
CREATE OR REPLACE MACRO hourly_m3s(flow_mm, area_km2) AS flow_mm * area_km2 / 3.6;
