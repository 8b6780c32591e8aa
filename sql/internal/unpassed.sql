-- The state of a river that has passed no threshold, which a faulty or dry gauge cannot vouch for.
CREATE OR REPLACE MACRO internal.unpassed(gauge_doubt) AS
    if(gauge_doubt IN ('stuck gauge', 'unexplained rise', 'dry well'), 'no recent flow', 'above');
