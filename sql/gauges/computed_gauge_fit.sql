-- One row per checked gauge, model and step: the fit Y′ = a·X + b·Z + intercept, and its NSE.
--
-- X and Z are the references' flows. All five models follow from the means and covariances. The
-- variance of Y′ at a point is σ²·h, with h = h₀ + p·dX² + q·dX·dZ + r·dZ², where dX and dZ are
-- measured from a centre. `leverage` lists h₀, the centre's X and Z, p, q and r.
CREATE OR REPLACE VIEW computed_gauge_fit AS
WITH moments AS (
    SELECT
        basin, step, count(*) AS n,
        avg(y) AS my, avg(x) AS mx, avg(z) AS mz,
        var_pop(y) AS yy, var_pop(x) AS xx, var_pop(z) AS zz,
        covar_pop(x, y) AS xy, covar_pop(z, y) AS zy, covar_pop(x, z) AS xz,
        xx + mx * mx AS x2,
        xx + 2 * xz + zz AS ss,
        if(xx * zz - xz * xz > 1e-9 * xx * zz, xx * zz - xz * xz, NULL) AS det
    FROM gauge_pair
    WHERE NOT (accepted OR gross)
    GROUP BY basin, step
    HAVING n >= 12 AND yy > 0 AND xx > 0
),

models AS (
    SELECT
        *,
        unnest([
            {'model': 'linear', 'a': xy / xx, 'b': 0, 'h': [1, mx, 0, 1 / xx, 0, 0]},
            {'model': 'origin', 'a': (xy + mx * my) / x2, 'b': 0, 'h': [0, 0, 0, 1 / x2, 0, 0]},
            {'model': 'ratio', 'a': my / mx, 'b': 0, 'h': [0, 0, 0, 1 / (mx * mx), 0, 0]},
            {
                'model': 'multiple',
                'a': (xy * zz - zy * xz) / det,
                'b': (zy * xx - xy * xz) / det,
                'h': [1, mx, mz, zz / det, -2 * xz / det, xx / det]
            },
            {
                'model': 'sum',
                'a': if(zz > 0, ratio(xy + zy, ss), NULL),
                'b': ratio(xy + zy, ss),
                'h': [1, mx, mz, 1 / ss, 2 / ss, 1 / ss]
            }
        ], recursive := true)
    FROM moments
)

SELECT
    basin, model, step, a, b,
    if(model IN ('origin', 'ratio'), 0, my - a * mx - b * mz) AS intercept,
    1 - (
        yy + a * a * xx + b * b * zz - 2 * (a * xy + b * zy - a * b * xz)
        + (my - a * mx - b * mz - intercept) ** 2
    ) / yy AS nse,
    n AS fitted_values,
    my AS mean_m3s,
    [h[1] / n, h[2], h[3], h[4] / n, h[5] / n, h[6] / n] AS leverage
FROM models
WHERE a IS NOT NULL;
