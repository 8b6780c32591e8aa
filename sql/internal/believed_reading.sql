-- One row per real forecast and day up to its issue date: the flow or head, unless set aside.
--
-- A forecast that is `estimated` has the estimates in their place.
CREATE OR REPLACE VIEW internal.believed_reading AS
SELECT experiment, basin, issue_date, date, value, is_head, is_dry, estimated
FROM issued_forecast
JOIN (
    SELECT basin, date, value, is_head, is_dry, false AS estimated FROM internal.reading
    UNION ALL
    SELECT basin, date, flow_mm, false, false, true FROM estimate_day
) USING (basin, estimated)
WHERE date <= issue_date AND NOT coalesce(list_contains(issued_forecast.set_aside, date), false);
