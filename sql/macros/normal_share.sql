-- The standard normal distribution below z, to 1e-7 (Abramowitz and Stegun 26.2.17).
CREATE OR REPLACE MACRO normal_share(z) AS
    0.5 + sign(z) * (0.5 - exp(-z * z / 2) / sqrt(2 * pi()) * list_transform(
        [1 / (1 + 0.2316419 * abs(z))],
        lambda t: t * (0.319381530 + t * (-0.356563782
            + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
    )[1]);
