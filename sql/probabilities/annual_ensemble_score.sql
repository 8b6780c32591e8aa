-- One row per experiment, basin and lead: ensemble_score over the whole year.
CREATE OR REPLACE VIEW annual_ensemble_score AS
SELECT
    experiment,
    basin,
    lead,
    weighted_avg(monthly.crps, days) AS crps,
    skill(sum(monthly.crps * days), sum(crps_climatology * days), 0) AS crpss,
    weighted_avg(monthly.coverage_80, days) AS coverage_80,
    weighted_avg(monthly.ordinary_crps, days) AS ordinary_crps
FROM ensemble_score AS monthly
GROUP BY experiment, basin, lead;
