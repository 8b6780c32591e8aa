-- One row per basin: the low flow of any duration and return period, with its 90 % interval.
--
-- `duration` is a number of days, or 'month' for the QMNA. The years and the law are those of
-- `low_flow_statistic`, and the interval comes from 200 resamplings of the years. `is_beyond` says
-- that the return period is longer than the record.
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
    SELECT basin, list(lowest ORDER BY year) AS sample FROM minima GROUP BY basin
),

replicates AS (
    SELECT basin, sample, list(draw.year) AS drawn
    FROM (SELECT *, unnest(resampled_years(sample, 'low flow')) AS draw FROM samples)
    GROUP BY basin, sample, draw.replicate
),

estimates AS (
    SELECT
        basin, len(sample) AS years,
        return_flow(sample, return_years) AS flow_mm,
        quantile_cont(return_flow(drawn, return_years), [0.05, 0.95]) AS bounds
    FROM replicates
    WHERE return_years > 1
    GROUP BY basin, sample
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
