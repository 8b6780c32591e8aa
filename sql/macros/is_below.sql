-- Whether a flow has passed a named threshold. A dry river has passed every one, zero included.
CREATE OR REPLACE MACRO is_below(flow, threshold) AS flow < threshold OR flow = 0;
