-- The second value if the first is true, and else the third.
--
-- DuckDB 2 stores `if` in a view as a call to a function, which DuckDB 1 lacks and finds here.
CREATE OR REPLACE MACRO "if"(condition, if_true, if_not) AS
    CASE WHEN condition THEN if_true ELSE if_not END;
