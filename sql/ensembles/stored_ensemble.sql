-- One row per experiment, basin, issue date and lead: the members, in the archive or in Parquet.
CREATE OR REPLACE VIEW stored_ensemble AS
SELECT experiment, basin, issue_date, lead, target_date, members FROM ensemble
UNION ALL
SELECT experiment, basin, issue_date, lead, target_date, members
FROM parquet_members('*.parquet');
