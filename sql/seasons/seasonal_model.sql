-- One row per experiment, zone and model: its errors, its four criteria, and its rank by NSEg.
--
-- NSEf measures how much the coefficients change when fitted on sample A or B alone, relative to
-- the variance among them. A lone coefficient has no variance, so its square is used instead.
CREATE OR REPLACE VIEW seasonal_model AS
WITH errors AS (
    SELECT
        experiment, zone, model,
        sqrt(avg((fitted - observed) ** 2)) AS error_c,
        sqrt(avg((crossed - observed) ** 2)) AS error_v,
        stddev_pop(observed) AS sigma
    FROM seasonal_prediction
    JOIN seasonal_year USING (experiment, year)
    WHERE sample <> 'test'
    GROUP BY experiment, zone, model
),

criteria AS (
    SELECT
        experiment, zone, model, regressors, error_c, error_v,
        nse_of_error(error_c, sigma) AS nse_c,
        nse_of_error(error_v, sigma) AS nse_v,
        1 - ratio(
            list_distance(coefficients_a, coefficients) ** 2
            + list_distance(coefficients_b, coefficients) ** 2,
            2 * len(coefficients)
            * if(len(coefficients) > 1, list_var_pop(coefficients), coefficients[1] ** 2)
        ) AS nse_f,
        overall_nse(nse_v, nse_c, nse_f) AS nse_g,
        intercept IS NOT NULL AS won
    FROM seasonal_candidate
    JOIN errors USING (experiment, zone, model)
    LEFT JOIN seasonal_winner USING (experiment, zone, model)
)

SELECT
    * EXCLUDE (won),
    row_number() OVER (PARTITION BY experiment ORDER BY round(nse_g, 7) DESC, won DESC, zone, model)
        AS rank
FROM criteria;
