-- One row per basin: the figures that reveal a wrong unit or a wrong area in its record.
--
-- Yearly figures are in mm a year. They need 365 days of values, or 90 for withdrawals. PET that
-- TAGE computed itself is left out.
CREATE OR REPLACE VIEW record_figure AS
WITH years AS (
    SELECT
        basin, year(date) AS year,
        count(precip_mm) AS rain_days, sum(precip_mm) AS rain_mm,
        max(precip_mm) AS wettest_mm, count(*) FILTER (precip_mm > 0) AS wet_days,
        count(flow_mm) AS flow_days, sum(flow_mm) AS flow_mm,
        count(precip_mm + flow_mm) AS paired_days,
        sum(precip_mm) FILTER (flow_mm IS NOT NULL) AS paired_rain_mm,
        sum(flow_mm) FILTER (precip_mm IS NOT NULL) AS paired_flow_mm,
        sum(flow_mm) FILTER (flow_m3s IS NOT NULL) AS depth_mm,
        sum(flow_m3s) FILTER (flow_mm IS NOT NULL) AS volume_m3s,
        count(withdrawal_mm + precip_mm) AS pumped_days,
        sum(withdrawal_mm) FILTER (precip_mm IS NOT NULL) AS withdrawn_mm,
        count(*) FILTER (release_mm > 0 AND flow_mm IS NOT NULL) AS supported_days,
        count(*) FILTER (release_mm > 2 * (flow_mm + coalesce(withdrawal_mm, 0))) AS unseen_days
    FROM trusted_observation
    GROUP BY basin, year
),

water AS (
    SELECT
        basin,
        if(sum(rain_days) >= 365, 365 * sum(rain_mm) / sum(rain_days), NULL) AS yearly_rain_mm,
        max(wettest_mm) AS wettest_day_mm,
        sum(wet_days) AS wet_days,
        count(*) FILTER (rain_days >= 300) AS whole_years,
        median(rain_mm / rain_days) FILTER (rain_days >= 300) AS usual_rain_mm,
        max(rain_mm / rain_days) FILTER (rain_days >= 120) AS wettest_year_mm,
        min(rain_mm / rain_days) FILTER (years.wet_days >= 40 AND wettest_mm < 8)
            AS faintest_year_mm,
        if(sum(flow_days) >= 365, 365 * sum(flow_mm) / sum(flow_days), NULL) AS yearly_flow_mm,
        if(sum(paired_days) >= 365, ratio(sum(paired_flow_mm), sum(paired_rain_mm)), NULL)
            AS runoff_ratio,
        -- With 10 mm of flow or less in all, rounding alone could make the area look wrong.
        if(sum(depth_mm) > 10, 86.4 * sum(volume_m3s) / sum(depth_mm), NULL) AS implied_km2,
        if(sum(pumped_days) >= 90, 365 * sum(withdrawn_mm) / sum(pumped_days), NULL)
            AS yearly_withdrawal_mm,
        if(sum(supported_days) >= 30, sum(unseen_days) / sum(supported_days), NULL) AS unseen_share
    FROM years
    GROUP BY basin
),

months AS (
    SELECT
        basin, avg(pet_mm) AS pet_mm,
        median(avg(pet_mm)) OVER (PARTITION BY basin, month(month_of)) AS usual_mm
    FROM (SELECT *, date_trunc('month', date) AS month_of FROM observation)
    WHERE NOT pet_mm_computed
    GROUP BY basin, month_of
    HAVING count(pet_mm) >= 10
),

seasons AS (
    SELECT
        basin,
        min(pet_mm / usual_mm) AS lowest_pet_share,
        max(pet_mm / usual_mm) AS highest_pet_share
    FROM months
    WHERE usual_mm > 1
    GROUP BY basin
),

air AS (
    SELECT
        basin,
        count(given_mm) AS pet_days,
        if(pet_days >= 365, 365 * avg(given_mm), NULL) AS yearly_pet_mm,
        max(given_mm) AS highest_pet_mm,
        if(count(temp_c) >= 365, avg(temp_c), NULL) AS mean_temp_c,
        if(count(temp_c + given_mm) >= 365 AND stddev(temp_c) > 5, corr(temp_c, given_mm), NULL)
            AS pet_follows_temp
    FROM (SELECT *, if(pet_mm_computed, NULL, pet_mm) AS given_mm FROM observation)
    GROUP BY basin
)

FROM water JOIN air USING (basin) LEFT JOIN seasons USING (basin);
