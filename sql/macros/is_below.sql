-- Whether a flow or a head has passed a threshold. A dry river has passed every one, zero included.
--
-- A value equal to the threshold has not passed it, even if a change of unit moved its last digits.
CREATE OR REPLACE MACRO is_below(flow, threshold) AS
    flow < threshold - 1e-9 * abs(threshold) OR (flow = 0 AND (threshold < 0) IS NOT true);
