-- One row per real forecast and day up to its issue date: the observed flow, unless set aside.
--
-- If the record has both mm and m³/s, this is the one that is in the unit of the basin's thresholds.
-- Where `estimated` is true, it is an estimate and was not observed.
CREATE OR REPLACE VIEW believed_flow AS
SELECT experiment, basin, issue_date, date, value AS flow_mm, estimated
FROM internal.believed_reading
WHERE NOT is_head;
