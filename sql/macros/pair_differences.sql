-- The sum of |xᵢ − xⱼ| over the pairs of sorted members, which is Σ (2i − m − 1) xᵢ.
CREATE OR REPLACE MACRO pair_differences(sorted) AS list_dot_product(
    CAST(sorted AS DOUBLE[]), CAST(range(1 - len(sorted), len(sorted), 2) AS DOUBLE[])
);
