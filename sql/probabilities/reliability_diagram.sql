-- One row per experiment, basin, system, lead and fifth of probability: how often low flow followed.
CREATE OR REPLACE VIEW reliability_diagram AS
SELECT
    experiment, basin, system, lead,
    least(5, CAST(floor(5 * counts.probability) AS INTEGER) + 1) AS bin,
    CAST(sum(counts.days) AS BIGINT) AS days,
    weighted_avg(counts.probability, counts.days) AS probability,
    sum(low_flow_days) / sum(counts.days) AS frequency
FROM probability_count AS counts
GROUP BY experiment, basin, system, lead, bin;
