-- One row per river and day with a flow: the rows of `reading` that are flows.
CREATE OR REPLACE VIEW internal.given_flow AS
SELECT basin, date, value AS flow_mm, flow_quality FROM internal.reading WHERE NOT is_head;
