-- One row per real forecast and day up to its issue date: the flow or head, unless set aside.
CREATE OR REPLACE VIEW internal.believed_reading AS
SELECT experiment, basin, issue_date, date, value, is_head, is_dry
FROM issued_forecast
JOIN internal.reading USING (basin)
WHERE date <= issue_date AND NOT coalesce(list_contains(issued_forecast.set_aside, date), false);
