-- The statistical thresholds of each experiment, basin and issue date in a table.
CREATE OR REPLACE MACRO internal.quantile_threshold(issues) AS TABLE
WITH quantiles AS (
    SELECT
        experiment, basin, issue_date,
        unnest(['low', 'very low', 'extremely low']) AS name,
        unnest([1, 2, 3]) AS position,
        unnest(quantile_disc(observation.flow_mm, [0.2, 0.1, 0.05])) AS flow_mm
    FROM query_table(issues)
    JOIN internal.flow_or_estimate AS observation USING (basin)
    LEFT JOIN (
        SELECT basin, spells FROM internal.zero_doubt WHERE doubt = 'zero flow' AND NOT settled
    ) USING (basin)
    WHERE date <= issue_date AND (observation.flow_mm > 0 OR spells IS NULL)
    GROUP BY experiment, basin, issue_date
)

SELECT
    experiment, basin, issue_date, arg_min(name, position) AS threshold, false AS named,
    row_number() OVER (PARTITION BY experiment, basin, issue_date ORDER BY flow_mm DESC)
        AS severity,
    flow_mm AS threshold_mm, min(position) AS grade, 1 AS days,
    [{'first_day': 101, 'last_day': 1231, 'flow_mm': flow_mm}] AS seasons
FROM quantiles
GROUP BY experiment, basin, issue_date, flow_mm;
