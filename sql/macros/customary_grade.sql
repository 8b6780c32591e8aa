-- The place of a name among the four levels of French drought orders; NULL for any other name.
CREATE OR REPLACE MACRO customary_grade(name) AS CASE
    WHEN regexp_matches(lower(name), '(^|[^a-z])cris(e|is)($|[^a-z])') THEN 4
    WHEN regexp_matches(lower(name), 'renforc|reinforced|heightened') THEN 3
    WHEN regexp_matches(lower(name), '(^|[^a-z])alerte?($|[^a-z])') THEN 2
    WHEN regexp_matches(lower(name), 'vigilance') THEN 1
END;
