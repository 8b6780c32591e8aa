-- One row per basin whose flows are estimated, for want of a gauge or of a long enough record.
CREATE OR REPLACE VIEW internal.stream AS
SELECT basin FROM estimate;
