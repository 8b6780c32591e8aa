-- One row per experiment, basin, system, month and lead: the Brier score of a low flow, on all days.
--
-- brier = reliability − resolution + uncertainty (Murphy 1973). Days are grouped by their exact
-- probability, so that this holds exactly.
CREATE OR REPLACE VIEW brier_score AS
WITH groups AS (
    SELECT
        experiment, basin, system, month, lead, probability, days,
        low_flow_days / days AS frequency,
        sum(low_flow_days) OVER cell / sum(days) OVER cell AS base_rate
    FROM probability_count
    WINDOW cell AS (PARTITION BY experiment, basin, system, month, lead)
)

SELECT
    experiment, basin, system, month, lead,
    weighted_avg(frequency * (1 - probability) ** 2 + (1 - frequency) * probability ** 2, days)
        AS brier,
    weighted_avg((probability - frequency) ** 2, days) AS reliability,
    weighted_avg((frequency - base_rate) ** 2, days) AS resolution,
    base_rate * (1 - base_rate) AS uncertainty
FROM groups
GROUP BY experiment, basin, system, month, lead, base_rate;
