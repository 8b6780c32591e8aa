-- One row per experiment, basin, system, lead and probability at which an alert could be raised.
--
-- `area` is that under the whole curve: 1 is perfect, and 0.5 is chance.
CREATE OR REPLACE VIEW roc_curve AS
WITH levels AS (
    SELECT
        experiment, basin, system, lead, probability,
        sum(low_flow_days) AS events,
        sum(days - low_flow_days) AS others
    FROM probability_count
    GROUP BY experiment, basin, system, lead, probability
),

points AS (
    SELECT
        experiment, basin, system, lead, probability,
        ratio(sum(events) OVER alerted, sum(events) OVER curve) AS hit_rate,
        ratio(sum(others) OVER alerted, sum(others) OVER curve) AS false_alarm_rate,
        ratio(events, sum(events) OVER curve) AS rise,
        ratio(others, sum(others) OVER curve) AS run
    FROM levels
    WINDOW
        curve AS (PARTITION BY experiment, basin, system, lead),
        alerted AS (PARTITION BY experiment, basin, system, lead ORDER BY probability DESC)
)

SELECT
    experiment, basin, system, lead, probability, hit_rate, false_alarm_rate,
    sum(run * (hit_rate - rise / 2)) OVER (PARTITION BY experiment, basin, system, lead) AS area
FROM points;
