-- An aggregate over leads: the last one up to which all pass, or 0.
CREATE OR REPLACE MACRO unbroken_run(lead, passes) AS
    coalesce(min(lead) FILTER (NOT passes) - 1, max(lead));
