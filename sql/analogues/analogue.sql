-- One row per experiment, method, kind, day and rank: an analogue, its distance and its weight.
CREATE OR REPLACE VIEW analogue AS
SELECT
    experiment, method, kind, date,
    unnest(generate_series(1, len(weights))) AS rank,
    unnest(analogue_dates) AS analogue_date,
    unnest(distances) AS distance,
    unnest(weights) AS weight
FROM analogue_set;
