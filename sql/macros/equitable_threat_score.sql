-- ETS of hits a, false alarms b, misses c and correct negatives d: 0 is chance, 1 is perfect.
--
-- (a − R) / (a + b + c − R) with R = (a + b)(a + c) / N, multiplied through by N to stay exact.
CREATE OR REPLACE MACRO equitable_threat_score(a, b, c, d) AS
    ratio(a * d - b * c, a * d - b * c + (b + c) * (a + b + c + d));
