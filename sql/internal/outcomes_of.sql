-- `issued_outcome`, for any table like `edition_threshold` with a `month`, which is passed on.
--
-- Each day is a letter: b for below, a for above, o for out of season and ? for no flow. Without its
-- gaps, which neither count nor break a run, that text is searched for the runs that the rule asks.
CREATE OR REPLACE MACRO internal.outcomes_of(thresholds) AS TABLE
WITH rivers AS (
    SELECT
        experiment, month, bulletin_date, edition, basin, issue_date, first_day, last_day,
        -- Where the edition gave no level, that of the first day is found from the 60 before.
        coalesce(max(days), 1) - 1 + if(bool_or(below IS NULL), 60, 0) AS earlier,
        list(struct_pack(
            threshold, grade, days, enter_after, lift_after, seasons, probability, below, days_counted
        )) AS rules
    FROM query_table(thresholds)
    GROUP BY experiment, month, bulletin_date, edition, basin, issue_date, first_day, last_day
),

-- A forecast lists the flows of its last 60 days that it did not believe.
river_days AS (
    SELECT
        rivers.*, later.set_aside,
        first_day + CAST(unnest(range(-earlier, last_day - first_day + 1)) AS INTEGER) AS date
    FROM rivers
    ASOF LEFT JOIN issued_forecast AS later
        ON rivers.experiment = later.experiment AND rivers.basin = later.basin
        AND rivers.first_day + 45 >= later.issue_date
),

series AS (
    SELECT
        experiment, month, bulletin_date, edition, basin, issue_date, first_day, earlier,
        first(rules) AS rules,
        list_sort(list({
            'date': date,
            'day': calendar_day(date),
            'flow_mm': if(list_contains(set_aside, date), NULL, value)
        })) AS record
    FROM river_days
    LEFT JOIN internal.reading USING (basin, date)
    GROUP BY experiment, month, bulletin_date, edition, basin, issue_date, first_day, earlier
),

held AS (
    SELECT
        * EXCLUDE (rules, record),
        [daily.day FOR daily IN record] AS calendar,
        [daily.flow_mm FOR daily IN record] AS flows,
        unnest(rules, max_depth := 2)
    FROM series
),

bounded AS (
    SELECT
        *,
        list_transform(calendar, lambda day: list_filter(
            seasons, lambda season: within_season(day, season.first_day, season.last_day)
        )[1].flow_mm) AS bounds
    FROM held
),

lettered AS (
    SELECT
        *,
        list_transform(bounds, lambda bound, i: CASE
            WHEN bound IS NULL THEN 'o'
            WHEN flows[i] IS NULL OR i < days THEN '?'
            WHEN is_below(if(days = 1, flows[i], list_avg(flows[i - days + 1:i])), bound) THEN 'b'
            ELSE 'a'
        END) AS letters
    FROM bounded
),

parted AS (
    SELECT
        *,
        letters[earlier + 1:] AS ahead,
        reverse(replace(array_to_string(letters[:earlier], ''), '?', '')) AS backwards
    FROM lettered
),

begun AS (
    SELECT
        *,
        coalesce(below, strpos(backwards, repeat('b', enter_after)) BETWEEN 1 AND least(
            strpos(backwards || 'o', 'o'), nullif(strpos(backwards, repeat('a', lift_after)), 0)
        )) AS was_below,
        least(coalesce(days_counted, len(backwards) - len(ltrim(backwards, 'b'))), enter_after - 1)
            AS counted,
        nullif(strpos(
            repeat('b', counted) || replace(array_to_string(ahead, ''), '?', ''),
            repeat('b', enter_after)
        ), 0) + enter_after - 1 - counted AS known_days
    FROM parted
),

crossed AS (
    SELECT
        *,
        if(was_below, NULL, first_day + CAST(
            list_filter(range(len(ahead)), lambda i: ahead[i + 1] <> '?')[known_days] AS INTEGER
        )) AS crossed_on
    FROM begun
)

SELECT
    experiment, month, bulletin_date, edition, basin, issue_date, threshold, grade, probability,
    crossed_on,
    CASE
        WHEN seasons IS NOT NULL AND list_distinct(ahead) = ['o'] THEN 'out of season'
        WHEN was_below THEN 'already below'
        WHEN crossed_on IS NOT NULL THEN if(probability >= 0.5, 'hit', 'miss')
        WHEN seasons IS NULL OR probability IS NULL OR list_contains(ahead, '?') THEN 'not known'
        ELSE if(probability >= 0.5, 'false alarm', 'correct')
    END AS outcome
FROM crossed;
