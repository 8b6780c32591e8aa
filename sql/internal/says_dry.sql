-- Whether a well's flags say that it was dry. The loaders write every word for that as `dry`.
CREATE OR REPLACE MACRO internal.says_dry(flags) AS
    coalesce(contains('/' || flags || '/', '/dry/'), false);
