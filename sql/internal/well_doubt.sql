-- One row per well and doubt about its heads: its row of `record_doubt`.
--
-- For jumps, the figure is their number, so a new one brings back a settled doubt. They cut the
-- record into parts, and the spells are the parts that are out of line with the longest.
CREATE OR REPLACE VIEW internal.well_doubt AS
WITH jumps AS MATERIALIZED (FROM internal.head_jump),

parts AS (
    SELECT
        basin, kind,
        count(*) OVER same_well AS jumps,
        min(abs(change_m)) OVER same_well AS least_m,
        sum(change_m) OVER in_turn AS shift_m,
        unnest([
            {first_day: date, last_day: lead(day_before, 1, last_day) OVER in_turn, moved: 1},
            if(
                row_number() OVER in_turn = 1,
                {first_day: first_day, last_day: day_before, moved: 0}, NULL
            )
        ]) AS part
    FROM jumps
    WHERE kind <> 'pumping test'
    WINDOW same_well AS (PARTITION BY basin, kind), in_turn AS (PARTITION BY basin, kind ORDER BY date)
),

spells AS (
    SELECT basin, kind, jumps, part.first_day, part.last_day
    FROM parts
    WHERE part IS NOT NULL
    QUALIFY least_m / 2 < abs(part.moved * shift_m - first(part.moved * shift_m) OVER (
        PARTITION BY basin, kind ORDER BY part.first_day - part.last_day, part.first_day
    ))

    UNION ALL

    SELECT basin, kind, count(*) OVER (PARTITION BY basin), date, until
    FROM jumps
    WHERE kind = 'pumping test'
    -- A well that has many is pumped as a rule, and that is part of its record.
    QUALIFY count(*) OVER (PARTITION BY basin) <= 3 + (last_day - first_day) / 1826
),

months AS (
    SELECT
        basin, year(date) * 12 + month(date) AS month,
        avg(head_m) AS head_m, avg(precip_mm) AS rain_mm
    FROM trusted_observation SEMI JOIN internal.well USING (basin)
    GROUP BY ALL
),

rises AS (
    SELECT
        basin, month, head_m,
        if(lag(month) OVER same_well = month - 1, head_m - lag(head_m) OVER same_well, NULL) AS rise_m,
        rain_mm + lag(rain_mm) OVER same_well AS wet_mm
    FROM months
    WINDOW same_well AS (PARTITION BY basin ORDER BY month)
),

-- A head rises after wet months, and a depth falls. The seasons are taken out, as snow or a slow
-- aquifer may put the yearly rise in the dry one.
wells AS (
    SELECT
        basin, median(head_m) AS usual_m,
        corr(extra_m, extra_mm) AS follows_rain, regr_count(extra_m, extra_mm) AS pairs
    FROM (
        SELECT
            basin, head_m,
            rise_m - avg(rise_m) OVER season AS extra_m,
            wet_mm - avg(wet_mm) OVER season AS extra_mm
        FROM rises
        WINDOW season AS (PARTITION BY basin, month % 12)
    )
    GROUP BY basin
),

doubts AS (
    SELECT
        basin, kind AS doubt, CAST(max(jumps) AS DOUBLE) AS figure,
        list({first_day: first_day, last_day: last_day} ORDER BY first_day) AS spells
    FROM spells
    GROUP BY basin, kind

    UNION ALL

    SELECT basin, unnest([
        {'doubt': 'head against rain', 'figure': if(
            pairs >= 36 AND follows_rain * sqrt(pairs) < -3, follows_rain, NULL
        )},
        {'doubt': 'head above ground', 'figure': if(over_m > 1, over_m, NULL)},
        {'doubt': 'head far below ground', 'figure': if(over_m < -150, -over_m, NULL)}
    ], recursive := true), NULL
    FROM (
        SELECT *, usual_m - if(datum = 'ground', 0, ground_m) AS over_m
        FROM wells JOIN basin USING (basin)
    )
)

SELECT
    basin, doubt, doubts.figure,
    coalesce(if(
        spells IS NULL,
        abs(doubts.figure - verdict.figure) <= abs(verdict.figure) / 4,
        doubts.figure <= verdict.figure
    ), false) AS settled,
    spells
FROM doubts
LEFT JOIN settled_doubt AS verdict USING (basin, doubt)
WHERE doubts.figure IS NOT NULL;
