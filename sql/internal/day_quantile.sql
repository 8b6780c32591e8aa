-- One row per real forecast and day: five quantiles of the members, whether flows or heads.
CREATE OR REPLACE VIEW internal.day_quantile AS
SELECT
    experiment, basin, issue_date, date, no_rain_mm AS no_rain,
    list_aggregate(members, 'quantile_disc', [0.1, 0.25, 0.5, 0.75, 0.9]) AS q,
    estimated
FROM forecast_day;
