-- One row per basin: the low flow of any duration and return period, with its 90 % interval.
--
-- `duration` is a number of days, or 'month' for the QMNA. The years and the law are those of
-- `low_flow_statistic`. `is_beyond` says that the return period is longer than the record.
CREATE OR REPLACE MACRO low_flow_quantile(duration, return_years) AS TABLE
WITH means AS (
    SELECT
        basin, year, days_in_year, flow_mm,
        if(count(*) OVER latest = try_cast(duration AS INTEGER), avg(flow_mm) OVER latest, NULL) AS mean
    FROM internal.low_flow_day
    WHERE CAST(duration AS VARCHAR) != 'month'
    WINDOW latest AS (
        PARTITION BY basin, year ORDER BY date
        ROWS greatest(try_cast(duration AS INTEGER) - 1, 0) PRECEDING
    )
),

minima AS (
    SELECT basin, year, round(min(mean), 9) AS lowest
    FROM means
    GROUP BY basin, year
    HAVING count(flow_mm) = max(days_in_year)

    UNION ALL

    SELECT basin, year, qmna_mm FROM annual_minimum WHERE CAST(duration AS VARCHAR) = 'month'
),

samples AS (
    SELECT
        basin, count(lowest) AS years, list(lowest ORDER BY year) AS sample,
        min(lowest) <= 0 AS runs_dry,
        avg(ln(if(lowest > 0, lowest, NULL))) AS centre,
        stddev_samp(ln(if(lowest > 0, lowest, NULL))) AS spread
    FROM minima
    WHERE return_years > 1
    GROUP BY basin
),

-- The share of dry years is uncertain too, which the formula below leaves out.
resampled AS (
    SELECT basin, quantile_cont(return_flow(drawn, return_years), [0.05, 0.95]) AS drawn_bounds
    FROM (
        SELECT basin, list(draw.year) AS drawn
        FROM (SELECT *, unnest(resampled_years(sample, 'low flow')) AS draw FROM samples WHERE runs_dry)
        GROUP BY basin, draw.replicate
    )
    GROUP BY basin
),

-- The usual approximation to the non-central t law, for a quantile of a normal sample.
estimates AS (
    SELECT
        basin, years,
        return_flow(sample, return_years) AS flow_mm,
        normal_quantile(1 / greatest(return_years, just_above(1))) AS z,
        1 - 1.645 ** 2 / (2 * (years - 1)) AS a,
        sqrt(greatest(z * z - a * (z * z - 1.645 ** 2 / years), 0)) AS reach,
        CASE
            WHEN years < 3 THEN NULL
            WHEN runs_dry THEN drawn_bounds
            ELSE [exp(centre + spread * (z - reach) / a), exp(centre + spread * (z + reach) / a)]
        END AS bounds
    FROM samples
    LEFT JOIN resampled USING (basin)
)

SELECT
    basin, coalesce(years, 0) AS complete_years, flow_mm, bounds[1] AS low_mm, bounds[2] AS high_mm,
    return_years > complete_years AS is_beyond, to_m3s(1, area_km2) AS m3s_per_mm
FROM basin
LEFT JOIN estimates USING (basin)
WHERE CASE
    WHEN CAST(duration AS VARCHAR) != 'month'
        AND coalesce(try_cast(duration AS DOUBLE), 0) NOT IN (FROM range(1, 366))
        THEN error('The duration must be a whole number of days from 1 to 365, or ''month''')
    WHEN return_years <= 1 THEN error('The return period must be over 1 year')
    ELSE true
END;
