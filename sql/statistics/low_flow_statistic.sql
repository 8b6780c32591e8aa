-- One row per basin: the usual low-flow statistics of its whole record.
CREATE OR REPLACE VIEW low_flow_statistic AS
WITH daily AS (
    SELECT basin, avg(flow_mm) AS mean_mm, quantile_disc(flow_mm, 0.05) AS q95_mm
    FROM trusted_observation
    GROUP BY basin
),

yearly AS (
    SELECT
        basin,
        count(*) AS years,
        return_flow(list(qmna_mm), 2) AS qmna2_mm,
        return_flow(list(qmna_mm), 5) AS qmna5_mm,
        return_flow(list(low.vcn3_mm), 2) AS vcn3_mm,
        return_flow(list(low.vcn3_mm), 5) AS vcn3_5_mm,
        return_flow(list(low.vcn7_mm), 2) AS vcn7_mm,
        return_flow(list(low.vcn7_mm), 5) AS vcn7_5_mm,
        return_flow(list(low.vcn10_mm), 2) AS vcn10_mm,
        return_flow(list(low.vcn10_mm), 5) AS vcn10_5_mm
    FROM annual_minimum
    JOIN annual_low_flow AS low USING (basin, year)
    GROUP BY basin
),

slow AS (
    SELECT basin, ratio(sum(baseflow_mm), sum(flow_mm)) AS baseflow_index
    FROM baseflow
    GROUP BY basin
)

SELECT
    basin, coalesce(years, 0) AS complete_years, mean_mm, q95_mm, qmna2_mm, qmna5_mm,
    vcn3_mm, vcn3_5_mm, vcn7_mm, vcn7_5_mm, vcn10_mm, vcn10_5_mm, baseflow_index,
    to_m3s(1, area_km2) AS m3s_per_mm,
    to_m3s(mean_mm, area_km2) AS mean_m3s,
    to_m3s(q95_mm, area_km2) AS q95_m3s,
    to_m3s(qmna2_mm, area_km2) AS qmna2_m3s,
    to_m3s(qmna5_mm, area_km2) AS qmna5_m3s,
    to_m3s(vcn3_mm, area_km2) AS vcn3_m3s,
    to_m3s(vcn3_5_mm, area_km2) AS vcn3_5_m3s,
    to_m3s(vcn7_mm, area_km2) AS vcn7_m3s,
    to_m3s(vcn7_5_mm, area_km2) AS vcn7_5_m3s,
    to_m3s(vcn10_mm, area_km2) AS vcn10_m3s,
    to_m3s(vcn10_5_mm, area_km2) AS vcn10_5_m3s
FROM daily
JOIN basin USING (basin)
LEFT JOIN yearly USING (basin)
LEFT JOIN slow USING (basin);
