-- One row per experiment, basin, issue date and member: its model, and the year that it replays.
--
-- The year is NULL for generated weather. Pooled models each run every scenario, in turn.
CREATE OR REPLACE VIEW member_scenario AS
WITH pooled AS (
    SELECT experiment, basin, issue_date, years, string_split(model, '+') AS models
    FROM ensemble_scenario
    JOIN lowflow_setting USING (experiment)
),

members AS (
    SELECT *, unnest(range(len(models) * len(years))) AS position
    FROM pooled
)

SELECT
    experiment,
    basin,
    issue_date,
    position + 1 AS member,
    models[position // len(years) + 1] AS model,
    years[position % len(years) + 1] AS year
FROM members;
