-- The six scores of hits a, false alarms b, misses c and correct negatives d, as a struct.
CREATE OR REPLACE MACRO alert_scores(a, b, c, d) AS {
    'pod': ratio(a, a + c),
    'far': ratio(b, a + b),
    'bias': ratio(a + b, a + c),
    'csi': ratio(a, a + b + c),
    'ets': equitable_threat_score(a, b, c, d),
    'rousseau': rousseau_index(a, b, c, d)
};
