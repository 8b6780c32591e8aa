-- The share of members at or below a bound.
CREATE OR REPLACE MACRO share_up_to(members, bound) AS
    len(list_filter(members, lambda flow: flow <= bound)) / len(members);
