-- One row per criterion or parameter: two flood experiments compared on the same basins.
--
-- Only the periods that both have are used. A box holds the 5, 25, 50, 75 and 95 % quantiles.
-- `p_value` is from a two-sided sign test of which experiment is nearer to a perfect score. It
-- counts each basin once, by its mean, because a basin's two periods are not independent.
CREATE OR REPLACE MACRO compare_floods(baseline, rival, horizon, basins) AS TABLE
WITH figures AS MATERIALIZED (
    FROM flood_figure
    WHERE experiment IN (baseline, rival) AND horizon_hours = horizon AND basin IN basins
),

pairs AS (
    SELECT
        figure, basin, period, a.value AS first, b.value AS second,
        sum(a.shortfall - b.shortfall) OVER (PARTITION BY figure, basin) AS gain
    FROM figures AS a
    JOIN figures AS b USING (figure, basin, period)
    WHERE a.experiment = baseline AND b.experiment = rival
)

SELECT
    figure,
    list(first ORDER BY basin, period) AS baseline_values,
    list(second ORDER BY basin, period) AS rival_values,
    quantile_cont(first, [0.05, 0.25, 0.5, 0.75, 0.95]) AS baseline_box,
    quantile_cont(second, [0.05, 0.25, 0.5, 0.75, 0.95]) AS rival_box,
    avg(first) AS baseline_mean,
    avg(second) AS rival_mean,
    count(DISTINCT basin) FILTER (gain < 0) AS baseline_wins,
    count(DISTINCT basin) FILTER (gain > 0) AS rival_wins,
    sign_test(baseline_wins, rival_wins) AS p_value
FROM pairs
GROUP BY figure;
