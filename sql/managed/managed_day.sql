-- One row per basin and day for which a withdrawal or a release is given.
CREATE OR REPLACE VIEW managed_day AS
SELECT basin, date, withdrawal_mm, withdrawal_m3s, release_mm, release_m3s
FROM observation
WHERE coalesce(withdrawal_mm, withdrawal_m3s, release_mm, release_m3s) IS NOT NULL;
