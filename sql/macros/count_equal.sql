-- How many sorted members equal a value, `below` of them being under it. Ties are rare.
CREATE OR REPLACE MACRO count_equal(sorted, below, value) AS
    CASE
        WHEN sorted[below + 1] = value THEN len(list_filter(sorted, lambda flow: flow = value))
        ELSE 0
    END;
