-- The thresholds of each experiment, basin and issue date in a table. Severity 1 is the highest.
--
-- A basin without named thresholds gets the 20, 10 and 5 % quantiles of its daily flows up to the
-- issue date. Of two that are equal, the milder stays.
CREATE OR REPLACE MACRO thresholds_on(days) AS TABLE
WITH statistical AS (
    SELECT
        experiment, basin, issue_date,
        unnest(['low', 'very low', 'extremely low']) AS name,
        unnest([1, 2, 3]) AS position,
        unnest(quantile_disc(observation.flow_mm, [0.2, 0.1, 0.05])) AS flow_mm
    FROM query_table(days)
    JOIN trusted_observation AS observation USING (basin)
    ANTI JOIN named_threshold USING (basin)
    WHERE date <= issue_date
    GROUP BY experiment, basin, issue_date
),

every_kind AS (
    SELECT experiment, basin, issue_date, arg_min(name, position) AS name, false AS named, flow_mm
    FROM statistical
    GROUP BY experiment, basin, issue_date, flow_mm

    UNION ALL

    SELECT
        experiment, basin, issue_date, own.name, true,
        coalesce(own.flow_mm, own.flow_m3s / to_m3s(1, area_km2))
    FROM query_table(days)
    JOIN named_threshold AS own USING (basin)
    JOIN basin USING (basin)
)

SELECT
    experiment, basin, issue_date,
    every_kind.name AS threshold,
    named,
    row_number() OVER (
        PARTITION BY experiment, basin, issue_date ORDER BY flow_mm DESC, every_kind.name
    ) AS severity,
    flow_mm AS threshold_mm,
    to_m3s(flow_mm, area_km2) AS threshold_m3s
FROM every_kind
JOIN basin USING (basin);
