-- One row per basin with flows and month: its lowest 3-day mean, and how rarely that month is so low.
--
-- `return_years` is among the same calendar month of the reference years, by the law of
-- `return_flow`. If it would exceed their number, it is that number and `is_beyond` is true, to be
-- read as "over so many years". It is NULL for a `reason`.
CREATE OR REPLACE VIEW monthly_low_flow AS
WITH means AS (
    SELECT
        basin, date,
        if(
            day(date) > 2 AND lag(date, 2) OVER days = date - 2,
            (flow + lag(flow) OVER days + lag(flow, 2) OVER days) / 3,
            NULL
        ) AS flow
    FROM internal.gauge_flow
    WINDOW days AS (PARTITION BY basin ORDER BY date)
),

minima AS (
    SELECT basin, last_day(date) AS month_end, round(min(flow), 9) AS lowest
    FROM means
    GROUP BY basin, month_end
),

months AS (
    SELECT
        basin, month, unit, internal.in_reference(month) AS counts,
        if(amount IS NULL OR lowest IS NULL, NULL, greatest(lowest, 0)) AS lowest
    FROM (SELECT *, last_day(month) AS month_end FROM internal.monthly_amount WHERE variable = 'flow')
    LEFT JOIN minima USING (basin, month_end)
),

fits AS (
    SELECT
        basin, month, lowest, unit,
        ln(nullif(lowest, 0)) AS logged,
        count(lowest) FILTER (counts) OVER same_month AS years,
        count(logged) FILTER (counts) OVER same_month AS flowing,
        avg(logged) FILTER (counts) OVER same_month AS centre,
        stddev_samp(logged) FILTER (counts) OVER same_month AS spread
    FROM months
    WINDOW same_month AS (PARTITION BY basin, month(month))
),

expected AS (
    SELECT
        *,
        internal.why_unrated(lowest, years) AS reason,
        CASE
            WHEN lowest = 0 OR flowing = 0 THEN 0
            WHEN spread > 1e-9 THEN normal_share((logged - centre) / spread)
            ELSE if(logged < centre - 1e-9, 0, 1)
        END AS share,
        if(reason IS NULL, years - flowing + flowing * share, NULL) AS years_as_low
    FROM fits
)

SELECT
    basin, month, lowest, unit,
    if(years_as_low < 1, years, round(years / years_as_low, 4)) AS return_years,
    years_as_low < 1 AS is_beyond,
    reason
FROM expected;
