-- One row per experiment, basin, month and lead: `yearly_total` with both systems side by side.
CREATE OR REPLACE VIEW internal.yearly_sides AS
WITH totals AS (
    SELECT
        experiment, basin, month(target_date) AS month, lead, year(target_date) AS year,
        count(*) AS days,
        sum(CAST(low AS INTEGER)) AS low_days,
        sum(CAST(our_alert AS INTEGER)) AS our_alerts,
        sum(CAST(their_alert AS INTEGER)) AS their_alerts,
        sum(CAST(our_alert AND low AS INTEGER)) AS our_hits,
        sum(CAST(their_alert AND low AS INTEGER)) AS their_hits,
        sum(CAST(our_event AS INTEGER)) AS our_events,
        sum(CAST(their_event AS INTEGER)) AS their_events,
        sum(if(our_event, days.our_rps, 0)) AS our_rps,
        sum(if(their_event, days.their_rps, 0)) AS their_rps,
        sum(if(our_event, our_square, 0)) AS our_squares,
        sum(if(their_event, their_square, 0)) AS their_squares,
        sum(days.our_crps) AS our_crps,
        sum(days.their_crps) AS their_crps
    FROM internal.paired_forecast AS days
    GROUP BY experiment, basin, month, lead, year
),

-- The lists of one aggregation take their rows in the same order.
listed AS (
    SELECT
        experiment, basin, month, lead,
        list(year) AS present,
        list(CAST(COLUMNS(* EXCLUDE (experiment, basin, month, lead, year)) AS DOUBLE))
    FROM totals
    GROUP BY experiment, basin, month, lead
)

SELECT
    experiment, basin, month, lead, years,
    by_year(listed.days, present, years) AS days,
    by_year(listed.low_days, present, years) AS low_days,
    by_year(listed.our_alerts, present, years) AS our_alerts,
    by_year(listed.their_alerts, present, years) AS their_alerts,
    by_year(listed.our_hits, present, years) AS our_hits,
    by_year(listed.their_hits, present, years) AS their_hits,
    by_year(listed.our_events, present, years) AS our_events,
    by_year(listed.their_events, present, years) AS their_events,
    by_year(listed.our_rps, present, years) AS our_rps,
    by_year(listed.their_rps, present, years) AS their_rps,
    by_year(listed.our_squares, present, years) AS our_squares,
    by_year(listed.their_squares, present, years) AS their_squares,
    by_year(listed.our_crps, present, years) AS our_crps,
    by_year(listed.their_crps, present, years) AS their_crps
FROM listed
JOIN scored_years USING (experiment, basin);
