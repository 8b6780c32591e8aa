-- One row per well whose latest observation up to that day says that it is dry.
CREATE OR REPLACE MACRO internal.dry_on(day) AS TABLE
SELECT basin, since AS dry_since FROM internal.dry_day WHERE day BETWEEN date AND until;
