-- One row per experiment, basin, lead and alert criterion: how the forecast's alerts would score.
--
-- Months are weighted by their observed low-flow days. The best criterion of a lead is flagged.
CREATE OR REPLACE VIEW alert_criterion_score AS
WITH alerts AS (
    SELECT
        experiment, basin, month, lead, criterion,
        low_flow_days AS low,
        days - low_flow_days AS others,
        alert_raised(probability, 1, criterion) AS alert
    FROM probability_count
    CROSS JOIN unnest(CAST([0.1, 0.2, 0.3, 0.4, 0.5] AS DOUBLE[])) AS criteria (criterion)
    WHERE system = 'forecast'
),

months AS (
    SELECT
        experiment, basin, lead, criterion,
        sum(low) AS low_flow_days,
        alert_scores(
            days_where(low, alert), days_where(others, alert),
            days_where(low, NOT alert), days_where(others, NOT alert)
        ) AS scores
    FROM alerts
    GROUP BY experiment, basin, month, lead, criterion
),

years AS (
    SELECT
        experiment, basin, lead, criterion,
        -- Rounded so that equal scores tie, whatever the order of summation.
        round(weighted_avg(scores.ets, nullif(low_flow_days, 0)), 12) AS ets,
        round(weighted_avg(scores.rousseau, nullif(low_flow_days, 0)), 12) AS rousseau
    FROM months
    GROUP BY experiment, basin, lead, criterion
)

SELECT
    experiment, basin, lead, criterion, ets, rousseau,
    ets = max(ets) OVER same_lead AS best_ets,
    rousseau = max(rousseau) OVER same_lead AS best_rousseau
FROM years
WINDOW same_lead AS (PARTITION BY experiment, basin, lead);
