-- Whether a producer's flags say that a flow is doubtful. Provisional or estimated is not doubtful.
--
-- French flags are status/qualification, and 12 means doubtful only as the second. 99 is the GRDC's
-- "not recommended", and Eqp the USGS's failed equipment. A word must fill its part of the flags,
-- so that "not suspect" does not count.
CREATE OR REPLACE MACRO is_doubtful(flags) AS coalesce(
    regexp_matches(
        flags,
        '(?i)^((0|4|8|12|16)(\.0)?/12(\.0)?|99)$|(^|[/:;,]) *((donn[ée]e|valeur) )?('
        || 'suspect|doubtful|dubious|questionable|unreliable|bad|erroneous|invalid|rejected'
        || '|douteux|douteuse|suspecte|incertaine?|mauvaise?|erron[ée]e?|invalide|([ap] )?eqp|equip'
        || ')( (data|value))? *($|[/:;,])'
    ),
    false
);
