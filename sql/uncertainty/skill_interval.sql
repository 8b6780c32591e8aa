-- One row per experiment, basin, month and lead: 90 % bootstrap intervals, each as [low, high].
CREATE OR REPLACE VIEW skill_interval AS
SELECT
    experiment, basin, month, lead,
    interval_90(score.rps_skill) AS rps_skill,
    interval_90(score.rmse_skill) AS rmse_skill,
    interval_90(score.ets_skill) AS ets_skill,
    interval_90(score.crpss) AS crpss
FROM bootstrap_score AS score
GROUP BY experiment, basin, month, lead;
