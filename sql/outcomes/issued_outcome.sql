-- One row per published edition, station and threshold: the chance that it gave, and what happened.
--
-- `probability` is the bulletin's chance of reaching the threshold within 30 days, and a chance of
-- one in two or more is a warning. `crossed_on` is the first of those days on which the river had
-- reached it, by the rule as it was issued and the flows as they are now.
--
-- `outcome` is 'hit' or 'miss' if the river crossed, and 'false alarm' or 'correct' if it did not.
-- It is 'already below' or 'out of season' if there was nothing to foresee, and 'not known' if no
-- crossing was seen but a day has no believed flow. Where the edition gave no chance,
-- `probability` is NULL, a crossing is a 'miss', and no crossing is 'not known'.
-- A station that had no threshold in the edition has one row, whose `threshold` is NULL.
CREATE OR REPLACE VIEW issued_outcome AS
WITH issued AS NOT MATERIALIZED (SELECT *, NULL AS month FROM edition_threshold)

SELECT * EXCLUDE (month) FROM internal.outcomes_of('issued');
