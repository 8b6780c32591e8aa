-- One row per experiment, basin, period, horizon and figure (a criterion or a parameter).
--
-- `shortfall` is how far a criterion is from its perfect value, which is 1 for all of them.
CREATE OR REPLACE VIEW flood_figure AS
WITH wide AS (
    SELECT
        experiment, basin, period, horizon_hours,
        pi, nse, kge, csi, bias99, r, alpha, beta,
        parameters[1] AS x1, parameters[2] AS x2, parameters[3] AS x3
    FROM flood_score
    JOIN flood_calibration USING (experiment, basin, period)
)

SELECT *, if(figure LIKE 'x_', NULL, abs(1 - value)) AS shortfall
FROM wide
UNPIVOT (value FOR figure IN (pi, nse, kge, csi, bias99, r, alpha, beta, x1, x2, x3));
