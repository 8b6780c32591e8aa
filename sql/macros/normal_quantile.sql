-- Quantile of the standard normal distribution, to 2e-8 (Odeh and Evans 1974).
CREATE OR REPLACE MACRO normal_quantile(level) AS
    sign(level - 0.5) * list_transform(
        [sqrt(-2 * ln(least(level, 1 - level)))],
        lambda y: y
        - (0.322232431088 + y * (1 + y * (0.342242088547
            + y * (0.0204231210245 + y * 0.0000453642210148))))
        / (0.099348462606 + y * (0.588581570495 + y * (0.531103462366
            + y * (0.10353775285 + y * 0.0038560700634))))
    )[1];
