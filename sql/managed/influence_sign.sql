-- One row per experiment, basin and sign of withdrawals or releases that the record does not give.
--
-- `sign` is 'drift', which began in the year `since`, or 'summer bias'. `share` is how far the
-- observed flow is from the model's. A sign counts only if every fit shows it. The fits are those
-- of the last forecast, or else those of the hindcast.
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
