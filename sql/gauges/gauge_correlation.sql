-- One row per pair of gauges: the correlation of their flows over the months complete at both.
CREATE OR REPLACE VIEW gauge_correlation AS
WITH months AS (
    SELECT basin, date_trunc('month', date) AS month, avg(flow_m3s) AS flow_m3s
    FROM trusted_observation
    GROUP BY ALL
    HAVING count(flow_m3s) = day(last_day(min(date)))
)

SELECT
    gauge.basin, other.basin AS other,
    count(*) AS months,
    finite(corr(gauge.flow_m3s, other.flow_m3s)) AS correlation
FROM months AS gauge
JOIN months AS other USING (month)
GROUP BY gauge.basin, other.basin;
