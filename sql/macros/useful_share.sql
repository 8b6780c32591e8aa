-- How much of a span of days counts as useful: none without skill, all from a skill of 0.2.
--
-- A sharp limit at 0.1 would let the slightest change move a horizon by weeks.
CREATE OR REPLACE MACRO useful_share(skill) AS least(greatest(coalesce(skill, 0) / 0.2, 0), 1);
