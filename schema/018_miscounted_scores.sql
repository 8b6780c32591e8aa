-- Until this version, members could be miscounted in a basin that had ensembles both of under 64
-- members and of more. Such scores are marked stale, and `tage score` redoes them.
INSERT INTO fingerprint
WITH mixed AS (
    SELECT experiment, basin FROM forecast_statistic
    GROUP BY experiment, basin HAVING min(members) < 64 AND max(members) >= 64
    UNION
    SELECT experiment, basin FROM target_day
    GROUP BY experiment, basin HAVING min(members) < 64 AND max(members) >= 64
)
SELECT experiment, basin, 'score', '', 'version', 'TAGE', NULL, -1 FROM mixed;

UPDATE finished_step AS own SET stale = true
FROM fingerprint AS found
WHERE found.source = 'version'
    AND (own.experiment, own.basin, own.step) = (found.experiment, found.basin, found.step);
