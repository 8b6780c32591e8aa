-- One row per station that measures a head, by which a view keeps heads and flows apart.
CREATE OR REPLACE VIEW internal.well AS
SELECT basin FROM basin WHERE measures = 'head';
