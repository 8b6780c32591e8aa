-- The rows of the files in `member_file`. This form is for when there is none.
--
-- A path cannot come from a table, so TAGE writes the folders into this macro when they change.
-- Its argument puts off opening them until it is called, so an archive can open without them.
CREATE OR REPLACE MACRO parquet_members(names) AS TABLE FROM ensemble WHERE false;
