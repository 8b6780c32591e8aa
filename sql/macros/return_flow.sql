-- The annual minimum that has a return period, from a list of two or more.
--
-- A share p₀ of the years run dry, and the others are log-normal. The flow of probability p is
-- then 0 if p ≤ p₀, and otherwise the others' quantile at (p − p₀) / (1 − p₀).
CREATE OR REPLACE MACRO return_flow(minima, return_period) AS
    CASE
        WHEN len(minima) < 2 THEN NULL
        WHEN count_below(minima, just_above(0)) * return_period >= len(minima) THEN 0
        ELSE round(exp(
            list_avg(list_transform(minima, lambda flow: ln(nullif(flow, 0))))
            + coalesce(
                list_stddev_samp(list_transform(minima, lambda flow: ln(nullif(flow, 0)))), 0
            )
            * normal_quantile(
                (len(minima) / return_period - count_below(minima, just_above(0)))
                / (len(minima) - count_below(minima, just_above(0)))
            )
        ), 9)
    END;
