-- One row per real forecast and day up to its issue date: the observed flow, unless set aside.
CREATE OR REPLACE VIEW believed_flow AS
SELECT experiment, basin, issue_date, date, flow_mm
FROM issued_forecast
JOIN trusted_observation USING (basin)
WHERE date <= issue_date AND flow_mm IS NOT NULL
    AND NOT coalesce(list_contains(issued_forecast.set_aside, date), false);
