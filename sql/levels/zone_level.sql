-- One row per experiment, zone and issue date: the level that its order gives, and what may follow.
--
-- `state` is 'below', 'above', 'out of season' or 'not known'. If `at_least`, the level of the
-- stations in `lacking` is unknown, so the zone's may be worse. `unconfirmed` is a worse level that
-- doubted or estimated flows would give. The chances are those of the next level, and of a milder
-- one than the present, within 30 days. They are one in ten by the early dates, and one in two by
-- the likely ones.
CREATE OR REPLACE VIEW zone_level AS
SELECT
    experiment, zone, issue_date, state, threshold, severity, grade, since, at_least,
    [own.basin FOR own IN stations IF own.state NOT IN ('below', 'above', 'out of season')] AS lacking,
    unconfirmed.threshold AS unconfirmed,
    worse[1].threshold AS next_threshold,
    worse[1].probability AS next_probability,
    worse[1].early_crossing AS early_crossing,
    worse[1].likely_crossing AS likely_crossing,
    lifting.probability AS lifting_probability,
    lifting.early_crossing AS early_lifting,
    lifting.likely_crossing AS likely_lifting,
    estimated
FROM zone_forecast;
