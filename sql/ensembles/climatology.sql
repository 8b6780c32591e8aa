-- One row per experiment, basin and observed day: that calendar day's flows in other years, sorted.
CREATE OR REPLACE VIEW climatology AS
WITH days AS (
    SELECT
        experiment, basin, date, flow_mm,
        calendar_day(date) AS calendar_day,
        if(is_leap_day(date), NULL, flow_mm) AS sample
    FROM smoothed_flow
),

-- Each calendar day is sorted once, and a year's own sample is then cut out of the list.
calendar AS (
    SELECT
        experiment, basin,
        list_sort(list(sample) FILTER (sample IS NOT NULL)) AS samples,
        list(year(date)) FILTER (sample IS NOT NULL) AS sample_years,
        list(sample) FILTER (sample IS NOT NULL) AS samples_by_year,
        list({'date': date, 'flow_mm': flow_mm}) AS targets
    FROM days
    GROUP BY experiment, basin, calendar_day
),

targets AS (
    SELECT * EXCLUDE (targets), unnest(targets) AS target FROM calendar
),

located AS (
    SELECT
        experiment, basin, target, samples,
        coalesce(
            list_position(samples, samples_by_year[list_position(sample_years, year(target.date))]),
            len(samples) + 1
        ) AS this_year
    FROM targets
)

SELECT
    experiment,
    basin,
    target.date AS target_date,
    target.flow_mm AS observed_mm,
    samples[:this_year - 1] || samples[this_year + 1:] AS members
FROM located
WHERE this_year > len(samples) OR len(samples) > 1;
