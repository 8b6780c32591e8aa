-- One row per reservoir and day on which its storage is known.
--
-- The volumes given to real forecasts stand in for the months in which the records have no reading.
CREATE OR REPLACE VIEW internal.known_storage AS
SELECT basin, date, storage_m3, coalesce(reading.capacity_m3, dam.capacity_m3) AS capacity_m3
FROM reservoir_reading AS reading
LEFT JOIN reservoir AS dam USING (basin)
UNION ALL
SELECT given.basin, measured_on, given.storage_m3, given.capacity_m3
FROM forecast_reservoir AS given
ANTI JOIN reservoir_reading AS reading
    ON reading.basin = given.basin AND last_day(reading.date) = last_day(measured_on)
QUALIFY
    row_number() OVER (PARTITION BY given.basin, measured_on ORDER BY issue_date DESC, experiment) = 1;
