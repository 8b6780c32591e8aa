-- How many sorted members, of up to 4,095, are strictly below a bound. A binary search.
--
-- Every row takes the same steps: where they differ, `list_reduce` mixes up the rows' members.
CREATE OR REPLACE MACRO sorted_below(sorted, bound) AS
    CASE
        WHEN sorted[1] >= bound THEN 0
        WHEN sorted[-1] < bound THEN len(sorted)
        ELSE list_reduce(
            [2048, 1024, 512, 256, 128, 64, 32, 16, 8, 4, 2, 1],
            lambda found, step:
                found + step * coalesce(CAST(sorted[found + step] < bound AS INTEGER), 0),
            0
        )
    END;
