-- One row per experiment and basin: its months' HPUM, weighted by their observed low-flow days.
--
-- `at_least` marks a mean that takes in a month whose horizon lies beyond the last lead.
CREATE OR REPLACE VIEW basin_hpum AS
SELECT
    experiment,
    basin,
    ratio(sum(hpum.hpum_days * hpum.low_flow_days), sum(hpum.low_flow_days)) AS hpum_days,
    bool_or(hpum.at_least) AS at_least,
    CAST(sum(hpum.low_flow_days) AS BIGINT) AS low_flow_days,
    bool_or(hpum.stale) AS stale
FROM hpum
GROUP BY experiment, basin;
