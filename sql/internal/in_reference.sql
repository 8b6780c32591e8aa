-- Whether a date is in the reference period. Every date is, if none has been set.
CREATE OR REPLACE MACRO internal.in_reference(day) AS coalesce(
    year(day) BETWEEN (SELECT min(first_year) FROM reference_period)
        AND (SELECT max(last_year) FROM reference_period),
    true
);
