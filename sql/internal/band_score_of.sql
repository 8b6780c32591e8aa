-- `band_score`, worked out for a table of experiments and basins.
CREATE OR REPLACE MACRO internal.band_score_of(basins) AS TABLE
WITH ranked AS (
    SELECT
        *,
        sorted_below(quantiles, observed_mm * (1 - 1e-5)) AS below,
        sorted_below(quantiles, just_above(observed_mm * (1 + 1e-5))) + 1 AS beyond
    FROM internal.replay_outcome_of(basins)
    WHERE quantity = 'day' AND len(changes) > 2
),

months AS (
    SELECT
        experiment, basin, month(issue_date) AS month, days_ahead, weather,
        count(*) AS forecasts,
        -- The 49 quantiles leave 50 equally likely gaps, of which the band is the middle 40.
        avg(greatest(least(beyond, 45) - greatest(below, 5), 0) / (beyond - below)) AS coverage_80,
        avg(ordinary_crps(quantiles, below, observed_mm)) AS crps,
        avg(other_years_crps(every_year_mm, observed_mm)) AS crps_climatology,
        avg(start * other_years_crps(changes, change)) AS crps_recession
    FROM ranked
    GROUP BY experiment, basin, month(issue_date), days_ahead, weather
)

SELECT
    *,
    skill(crps, round(crps_climatology, 12), 0) AS skill_climatology,
    skill(crps, round(crps_recession, 12), 0) AS skill_recession
FROM months;
