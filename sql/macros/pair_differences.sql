-- The sum of |xᵢ − xⱼ| over the pairs of up to 4,095 sorted members, which is Σ (2i − m − 1) xᵢ.
--
-- Cutting one constant list to length is twice as fast as making a range for each row.
CREATE OR REPLACE MACRO pair_differences(sorted) AS
    list_dot_product(
        CAST(sorted AS DOUBLE[]), list_resize(CAST(range(2, 8192, 2) AS DOUBLE[]), len(sorted))
    ) - (len(sorted) + 1) * list_sum(sorted);
