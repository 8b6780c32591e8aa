-- A well's threshold, given as a height or as a depth, in the terms of the well's own heads.
--
-- It is converted when read, so that it follows a correction of the ground's height. If that height
-- is lost, the result is far from the heads, and `threshold_doubt` says so.
CREATE OR REPLACE MACRO internal.rule_head(head_m, depth_m, ground_m, datum) AS
    CASE
        WHEN datum = 'ground' THEN coalesce(0 - depth_m, head_m - coalesce(ground_m, 0))
        ELSE coalesce(head_m, coalesce(ground_m, 0) - depth_m)
    END;
