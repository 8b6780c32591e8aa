-- Whether every setting that a step used has the same value in an experiment's settings.
CREATE OR REPLACE MACRO settings_match(settings, used) AS
    list_bool_and(list_transform(
        json_keys(used),
        lambda name: json_contains(json_extract(settings, name), json_extract(used, name))
            -- Containment alone would ignore the order of a list.
            AND (json_type(used, name) <> 'ARRAY' OR (settings ->> name) = (used ->> name))
    ));
