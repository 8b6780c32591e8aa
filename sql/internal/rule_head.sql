-- A well's threshold as a head, whether it was given as a height or as a depth.
--
-- A depth is converted when it is read, so that it follows the ground's height as the readings do.
CREATE OR REPLACE MACRO internal.rule_head(head_m, depth_m, ground_m) AS
    round(coalesce(head_m, coalesce(ground_m, 0) - depth_m), 10);
