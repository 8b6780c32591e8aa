-- The members kept in the Parquet files that `member_file` lists. With no file, it has no rows.
--
-- DuckDB cannot take a path from a table, so TAGE rewrites this macro whenever the folders change.
-- Its argument delays opening the files until it is called, so an archive can open without them.
CREATE OR REPLACE MACRO parquet_members(names) AS TABLE FROM ensemble WHERE false;
