-- The part of today's flow that a recession carries on: (flow + offset) to the power `memory`.
--
-- `memory` is the slope of later log flows on earlier ones. At 1, a flow that is twice the usual
-- stays twice the usual. At 0, today's flow is forgotten, and the recession is just climatology.
CREATE OR REPLACE MACRO recession_start(raised_flow, memory) AS
    raised_flow ** least(greatest(coalesce(finite(memory), 0), 0), 1);
