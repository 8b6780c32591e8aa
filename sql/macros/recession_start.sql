-- The part of today's flow that a recession carries on: (flow + offset) to the power `memory`.
--
-- `memory` is the slope of later log flows on earlier ones. At 1 a high flow stays as much above
-- the others, and at 0 it is forgotten, which leaves climatology.
CREATE OR REPLACE MACRO recession_start(raised_flow, memory) AS
    raised_flow ** least(greatest(coalesce(finite(memory), 0), 0), 1);
