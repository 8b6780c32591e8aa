-- Whether a producer's flags say that a flow has not been validated yet.
--
-- French flags are status/qualification, where status 4 is raw. The USGS writes P, and the
-- Environment Agency "Unchecked".
CREATE OR REPLACE MACRO internal.is_provisional(flags) AS coalesce(
    regexp_matches(flags, '(?i)provisional|provisoire|unchecked|\bbrute?\b|^4(\.0)?/|^P($|[ :,/])'),
    false
);
