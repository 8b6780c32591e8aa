-- How many members are strictly below a bound.
CREATE OR REPLACE MACRO count_below(members, bound) AS
    len(list_filter(members, lambda flow: flow < bound));
