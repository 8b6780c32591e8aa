-- Whether a flow has passed a named threshold. A dry river has passed every one, zero included.
--
-- A flow equal to the threshold has not passed it, even if a change of unit moved its last digits.
CREATE OR REPLACE MACRO is_below(flow, threshold) AS flow < threshold * (1 - 1e-9) OR flow = 0;
