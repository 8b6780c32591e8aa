-- Whether the share of members below the threshold reaches the alert criterion.
--
-- It divides, because in floating point 7 / 100 equals 0.07 while 0.07 × 100 exceeds 7.
CREATE OR REPLACE MACRO alert_raised(members_below, members, criterion) AS
    members_below / members >= criterion;
