-- One row per published edition, station and threshold: the chance that it gave, and what happened.
--
-- Where the edition gave no chance, a crossing is a 'miss'.
CREATE OR REPLACE VIEW issued_outcome AS
WITH issued AS NOT MATERIALIZED (SELECT *, NULL AS month FROM edition_threshold)

SELECT * EXCLUDE (month) FROM internal.outcomes_of('issued');
