-- One row per experiment, basin, method, kind, day and rank: the rain that fell on that analogue.
CREATE OR REPLACE VIEW analogue_sample AS
SELECT analogue.*, basin, precip_mm
FROM analogue
JOIN analogue_rain AS rain
    ON rain.experiment = analogue.experiment AND rain.date = analogue.analogue_date;
