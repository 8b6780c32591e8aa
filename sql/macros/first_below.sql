-- The position of the first of some flows that has passed a threshold; NULL if none has.
CREATE OR REPLACE MACRO first_below(flows, threshold) AS
    list_position(list_transform(flows, lambda flow: is_below(flow, threshold)), true);
