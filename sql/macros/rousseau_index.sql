-- Rousseau's index of hits a, false alarms b, misses c and correct negatives d: 1 is perfect.
CREATE OR REPLACE MACRO rousseau_index(a, b, c, d) AS
    ratio(4 * a * d - (b + c) * (b + c), (2 * a + b + c) * (2 * d + b + c));
