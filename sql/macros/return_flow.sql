-- The annual minimum that has a return period, from a log-normal fit to a list of two or more.
CREATE OR REPLACE MACRO return_flow(minima, return_period) AS
    CASE
        WHEN len(minima) < 2 THEN NULL
        -- A log-normal law has no room for a dry year.
        WHEN list_min(minima) = 0 THEN sample_quantile(list_sort(minima), 1 / return_period)
        ELSE round(exp(
            list_avg(list_transform(minima, lambda flow: ln(nullif(flow, 0))))
            + list_stddev_samp(list_transform(minima, lambda flow: ln(nullif(flow, 0))))
            * normal_quantile(1 / return_period)
        ), 9)
    END;
