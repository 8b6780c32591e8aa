-- The share of a gamma law of scale 1 that is below x.
--
-- The series needs more terms as the shape grows. Above 100, the cube root is as good as normal
-- (Wilson and Hilferty 1931).
CREATE OR REPLACE MACRO internal.gamma_share(shape, x) AS CASE
    WHEN x <= 0 THEN 0
    WHEN shape > 100 THEN normal_share((cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * sqrt(shape))
    WHEN x > 250 THEN 1
    ELSE list_sum(list_transform(
        range(CAST(greatest(x - shape, 0) + 7 * sqrt(x) + 12 AS INTEGER)),
        lambda n: exp((shape + n) * ln(x) - x - lgamma(shape + n + 1))
    ))
END;
