-- One row per experiment, basin and sign of an influence that was not given.
--
-- `sign` is 'drift', from the year `since`, or 'summer bias'. `share` is how far the flow is from the
-- model's. A sign counts if every fit shows it: the last forecast's, or else the hindcast's.
CREATE OR REPLACE VIEW influence_sign AS
WITH fits AS (
    SELECT experiment, basin, drift, drift_year, summer_bias
    FROM (
        SELECT experiment, basin, drift, drift_year, summer_bias, record_last_day
        FROM forecast_calibration
        UNION ALL
        SELECT experiment, basin, drift, drift_year, summer_bias, NULL FROM calibration
    )
    ANTI JOIN managed_day USING (basin)
    QUALIFY rank() OVER (PARTITION BY experiment, basin ORDER BY record_last_day DESC NULLS LAST) = 1
),

signs AS (
    SELECT experiment, basin, 'drift' AS sign, drift AS share, drift_year AS since FROM fits
    UNION ALL
    SELECT experiment, basin, 'summer bias', summer_bias, NULL FROM fits
)

SELECT experiment, basin, sign, avg(share) AS share, min(since) AS since
FROM signs
GROUP BY experiment, basin, sign
HAVING count(share) = count(*);
