-- `threshold_grade`, for any table like `threshold_season`.
CREATE OR REPLACE MACRO internal.graded(seasons) AS TABLE
WITH ranks AS (
    SELECT
        basin, this.name, this.flow_mm,
        (this.first_day, this.last_day) <> (101, 1231) AS seasonal,
        count(DISTINCT other.name) FILTER (other.flow_mm > this.flow_mm) AS milder,
        count(DISTINCT other.name) AS together
    FROM query_table(seasons) AS this
    JOIN query_table(seasons) AS other USING (basin)
    WHERE within_season(this.first_day, other.first_day, other.last_day)
        OR within_season(other.first_day, this.first_day, this.last_day)
    GROUP BY basin, this.name, this.flow_mm, this.first_day, this.last_day
),

graded AS (
    SELECT
        basin, name,
        max(flow_mm) AS highest_mm,
        bool_or(bool_or(seasonal)) OVER same_basin AS seasonal,
        if(
            bool_and(customary_grade(name) IS NOT NULL) OVER same_basin,
            customary_grade(name),
            max(if(together = 1, 2, round(1 + 3 * least(milder / (together - 1), 1))::INTEGER))
        ) AS grade
    FROM ranks
    GROUP BY basin, name
    WINDOW same_basin AS (PARTITION BY basin)
)

SELECT
    basin, name, grade,
    row_number() OVER (
        PARTITION BY basin ORDER BY if(seasonal, grade, 0), highest_mm DESC, grade, name
    ) AS severity
FROM graded;
