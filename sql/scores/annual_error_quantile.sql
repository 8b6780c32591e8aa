-- One row per experiment, basin, system and lead: error_quantile on the event days of all months.
CREATE OR REPLACE VIEW annual_error_quantile AS
WITH events AS (
    SELECT
        experiment, basin, target_date, observed_mm,
        list(lead) FILTER (our_event) AS our_leads,
        list(lead) FILTER (their_event) AS their_leads
    FROM internal.paired_forecast
    WHERE our_event OR their_event
    GROUP BY experiment, basin, target_date, observed_mm
),

-- The members of `climatology`, from the flows that scoring has stored.
calendar AS (
    SELECT
        experiment, basin, calendar_day(target_date) AS calendar_day,
        list(observed_mm) AS flows, list(year(target_date)) AS years
    FROM target_day
    WHERE NOT is_leap_day(target_date)
    GROUP BY experiment, basin, calendar_day
),

climate AS (
    SELECT
        experiment, basin, their_leads,
        list_transform(
            flows, lambda flow, i: CAST(if(years[i] = year, NULL, flow - observed_mm) AS FLOAT)
        ) AS errors
    FROM (SELECT *, calendar_day(target_date) AS calendar_day, year(target_date) AS year FROM events)
    JOIN calendar USING (experiment, basin, calendar_day)
),

-- Single precision is that of the members, and is ranked a third faster.
ensembles AS (
    SELECT
        experiment, basin, 'forecast' AS system, lead,
        list_transform(members, lambda flow: CAST(flow - observed_mm AS FLOAT)) AS errors
    FROM stored_ensemble
    JOIN events USING (experiment, basin, target_date)
    WHERE list_contains(our_leads, lead)

    UNION ALL

    SELECT experiment, basin, 'climatology', unnest(their_leads), errors FROM climate
)

-- Whole ensembles are grouped, since a row for each member would be hashed by its names.
SELECT
    experiment, basin, system, lead,
    CAST(
        list_aggregate(flatten(list(errors)), 'quantile_disc', [0.1, 0.25, 0.5, 0.75, 0.9])
        AS DOUBLE[]
    ) AS quantiles
FROM ensembles
GROUP BY experiment, basin, system, lead;
