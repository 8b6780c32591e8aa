-- One row per reservoir and month: its last reading of the month, against the usual storage.
--
-- The months run from the first reading to the archive's last month. In one without a reading, the
-- usual storage is that of the month's last day.
CREATE OR REPLACE VIEW reservoir_month AS
WITH known AS MATERIALIZED (FROM internal.known_storage),

spans AS (
    SELECT basin, min(date) AS first_day, max(date) AS final_day FROM known GROUP BY basin
),

archive_end AS (
    SELECT greatest(max(date), (SELECT max(final_day) FROM spans)) AS day
    FROM observation
    WHERE coalesce(precip_mm, flow_mm, flow_m3s) IS NOT NULL
),

calendar AS (
    SELECT
        basin,
        CAST(
            unnest(generate_series(date_trunc('month', first_day), day, INTERVAL 1 MONTH)) AS DATE
        ) AS month
    FROM spans, archive_end
),

months AS (
    SELECT
        calendar.basin, month,
        if(date >= month, date, NULL) AS measured_on,
        if(date >= month, storage_m3, NULL) AS storage_m3,
        capacity_m3
    FROM calendar
    ASOF JOIN known ON known.basin = calendar.basin AND last_day(month) >= known.date
),

other_years AS (
    SELECT
        basin, month,
        CAST(coalesce(measured_on, last_day(month)) + to_years(other - year(month)) AS DATE) AS day
    FROM months
    -- A reading of early January may stand for the end of the year before, and the other way round.
    JOIN (
        SELECT basin, unnest(generate_series(year(first_day) - 1, year(final_day) + 1)) AS other
        FROM spans
    ) USING (basin)
    WHERE other <> year(month)
        AND NOT EXISTS (FROM reference_period WHERE other < first_year OR other > last_year)
),

nearest AS (
    SELECT
        wanted.basin, month,
        least(day - earlier.date, later.date - day) AS days_away,
        if(day - earlier.date = days_away, earlier.storage_m3, later.storage_m3) AS storage_m3
    FROM other_years AS wanted
    ASOF LEFT JOIN known AS earlier ON earlier.basin = wanted.basin AND day >= earlier.date
    ASOF LEFT JOIN known AS later ON later.basin = wanted.basin AND day <= later.date
),

usual AS (
    SELECT
        basin, month,
        count(*) AS lent,
        if(lent >= 5, median(storage_m3), NULL) AS usual_m3,
        if(lent >= 5, min(storage_m3), NULL) AS lowest_m3,
        if(lent >= 5, max(storage_m3), NULL) AS highest_m3
    FROM nearest
    WHERE days_away <= 15
    GROUP BY basin, month
),

forecast_names AS (
    SELECT basin, first(reservoir ORDER BY issue_date DESC, experiment) AS name
    FROM forecast_reservoir
    GROUP BY basin
)

SELECT
    basin,
    coalesce(forecast_names.name, dam.name, river.name, basin) AS reservoir,
    month, measured_on, storage_m3, months.capacity_m3,
    storage_m3 / months.capacity_m3 AS filling,
    usual_m3, lowest_m3, highest_m3,
    coalesce(lent, 0) AS years,
    CASE
        WHEN measured_on IS NULL THEN 'no reading'
        WHEN usual_m3 IS NULL THEN 'too few years'
    END AS reason
FROM months
LEFT JOIN usual USING (basin, month)
LEFT JOIN forecast_names USING (basin)
LEFT JOIN reservoir AS dam USING (basin)
LEFT JOIN basin AS river USING (basin);
