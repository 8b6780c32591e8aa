CREATE TABLE edition_threshold (
    experiment VARCHAR NOT NULL,
    bulletin_date DATE NOT NULL,
    edition INTEGER NOT NULL,
    basin VARCHAR NOT NULL,
    issue_date DATE,
    threshold VARCHAR,
    grade INTEGER,
    days INTEGER,
    enter_after INTEGER,
    lift_after INTEGER,
    seasons STRUCT(first_day INTEGER, last_day INTEGER, flow_mm DOUBLE)[],
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    probability DOUBLE,
    below BOOLEAN,
    days_counted INTEGER
);
COMMENT ON TABLE edition_threshold IS
    'One row per edition, station and threshold: its rule and its chance, as they were issued.';
COMMENT ON COLUMN edition_threshold.experiment IS 'Name of the experiment';
COMMENT ON COLUMN edition_threshold.bulletin_date IS 'Day of the bulletin';
COMMENT ON COLUMN edition_threshold.edition IS 'Its number within that day';
COMMENT ON COLUMN edition_threshold.basin IS 'Code of the basin';
COMMENT ON COLUMN edition_threshold.issue_date IS 'Last day of data of the forecast shown, if any';
COMMENT ON COLUMN edition_threshold.threshold IS 'Its name; NULL if the station had none in that edition';
COMMENT ON COLUMN edition_threshold.grade IS 'Its colour, from 1 (yellow) to 4 (red)';
COMMENT ON COLUMN edition_threshold.days IS 'It applies to the mean flow of so many days';
COMMENT ON COLUMN edition_threshold.enter_after IS 'It is reached after so many days running below it';
COMMENT ON COLUMN edition_threshold.lift_after IS 'It is lifted after so many days running not below it';
COMMENT ON COLUMN edition_threshold.seasons IS
    'Its flow in each season, mm/day; NULL if the rule of an older edition is lost';
COMMENT ON COLUMN edition_threshold.first_day IS 'First day that the chance covers';
COMMENT ON COLUMN edition_threshold.last_day IS 'Its last: the 30th, or the end of a shorter forecast';
COMMENT ON COLUMN edition_threshold.probability IS
    'The chance of reaching it in those days; NULL without a forecast of the last week';
COMMENT ON COLUMN edition_threshold.below IS 'Whether it was reached already; NULL likewise';
COMMENT ON COLUMN edition_threshold.days_counted IS 'Days so far towards reaching it, or lifting it';

-- An earlier edition kept a threshold's value and not its rule. The rule is taken from its forecast,
-- unless that has been restated with another value or length of mean.
INSERT INTO edition_threshold BY NAME
WITH shown AS (
    SELECT
        experiment, bulletin_date, edition, basin, issue_date, unit,
        if(state = 'below', threshold, NULL) AS level,
        coalesce(bulletin_date - issue_date <= 7, false) AS is_recent,
        unnest(if(len(thresholds) > 0, thresholds, [NULL])) AS said
    FROM edition_level
),

scaled AS (
    SELECT
        shown.*,
        if(unit = 'mm/day', 1, area_km2 / 86.4 * coalesce(factor, 1)) AS per_mm
    FROM shown
    LEFT JOIN basin USING (basin)
    LEFT JOIN (SELECT unit, max(unit_factor) AS factor FROM threshold_term GROUP BY unit) USING (unit)
)

SELECT
    own.experiment, bulletin_date, edition, own.basin, own.issue_date,
    said.threshold AS threshold, grade, said.days AS days, enter_after, lift_after,
    if(
        kept.days = said.days AND list_bool_or(
            [abs(season.flow_mm * per_mm - said.value) <= 1e-5 * said.value FOR season IN seasons]
        ),
        seasons,
        NULL
    ) AS seasons,
    if(is_recent, own.issue_date + 1, bulletin_date) AS first_day,
    if(is_recent, own.issue_date + least(30, len(daily))::INTEGER, bulletin_date + 29) AS last_day,
    if(is_recent, said.probability_30_days, NULL) AS probability,
    if(is_recent, coalesce(said.threshold = level OR (level IS NOT NULL AND since IS NOT NULL), false), NULL)
        AS below,
    if(is_recent, days_counted, NULL) AS days_counted
FROM scaled AS own
LEFT JOIN forecast_level AS kept
    ON (kept.experiment = own.experiment AND kept.basin = own.basin)
    AND (kept.issue_date = own.issue_date AND kept.threshold = said.threshold)
ORDER BY bulletin_date, own.basin;
