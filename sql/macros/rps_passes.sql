-- Whether an RPS skill is enough for a useful forecast.
CREATE OR REPLACE MACRO rps_passes(rps_skill, skill_limit, reference) AS
    coalesce(
        CASE reference
            -- Against a constant the limit is a ceiling on the RPS, and reaching it is enough.
            WHEN 'constant' THEN round(rps_skill - skill_limit, 7) >= 0
            ELSE rps_skill > skill_limit
        END,
        false
    );
