-- One row per experiment, well, issue date, member and day of a real forecast.
CREATE OR REPLACE VIEW head_member AS
SELECT
    experiment, basin, issue_date,
    unnest(generate_series(1, len(members))) AS member,
    date,
    unnest(members) AS head_m
FROM forecast_day
SEMI JOIN internal.well USING (basin);
