-- One row per basin, variable that it has, and month of its record: the month's total or mean.
--
-- A variable that is added to `measured` gets its drought index. `law` says how it is rated.
CREATE OR REPLACE VIEW internal.monthly_amount AS
WITH weather AS (
    SELECT
        basin, last_day(date) AS month_end,
        unnest(['rain', 'rain less pet']) AS variable,
        unnest(['gamma', 'log-logistic']) AS law,
        unnest([avg(precip_mm), avg(precip_mm - pet_mm)]) AS mean,
        unnest([count(precip_mm), count(precip_mm - pet_mm)]) AS known_days,
        bool_or(weather_provisional) AS provisional
    FROM observation
    GROUP BY basin, month_end
),

measured AS (
    -- A missing day counts as the mean of the others. As a zero, it would make a gap look dry.
    SELECT
        basin, variable, law, 'mm' AS unit, true AS is_total, month_end,
        mean * day(month_end) AS amount, known_days, provisional
    FROM weather

    UNION ALL

    SELECT
        basin, 'flow', 'gamma', if(in_mm, 'mm/day', 'm³/s'), false, last_day(date),
        avg(flow), count(*), bool_or(internal.is_provisional(flow_quality))
    FROM internal.gauge_flow
    GROUP BY basin, in_mm, last_day(date)

    UNION ALL

    -- A head moves slowly, so a single reading stands for its whole month.
    SELECT
        basin, 'head', 'ranks', 'm', false, last_day(date),
        avg(head_m), 31, bool_or(internal.is_provisional(flow_quality))
    FROM trusted_observation
    WHERE head_m IS NOT NULL
    GROUP BY basin, last_day(date)
),

-- Each row also stands for the empty months up to the next, so that the days are read only once.
reaches AS (
    SELECT
        *,
        if(lag(month_end) OVER series IS NULL, min(month_end) OVER whole, month_end) AS opening,
        coalesce(lead(month_end) OVER series - 31, max(month_end) OVER whole) AS closing
    FROM measured
    WINDOW whole AS (PARTITION BY basin), series AS (PARTITION BY basin, variable ORDER BY month_end)
    QUALIFY max(known_days) OVER (PARTITION BY basin, variable) > 0
),

calendar AS (
    SELECT
        *,
        CAST(unnest(generate_series(date_trunc('month', opening), closing, INTERVAL 1 MONTH)) AS DATE)
            AS month
    FROM reaches
)

SELECT
    basin, variable, law, unit, is_total, month,
    if(last_day(month) = month_end, internal.unless_gaps(finite(amount), month, known_days), NULL)
        AS amount,
    last_day(month) = month_end AND provisional IS true AS provisional
FROM calendar;
