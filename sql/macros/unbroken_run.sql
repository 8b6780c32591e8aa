-- An aggregate over leads: the last lead before the first that fails, or 0 if lead 1 fails.
CREATE OR REPLACE MACRO unbroken_run(lead, passes) AS
    coalesce(min(lead) FILTER (NOT passes) - 1, max(lead));
