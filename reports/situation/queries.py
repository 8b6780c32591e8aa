"""What the situation report asks of the views."""

from tage.reports.bulletin.queries import BASINS

# DuckDB pushes a range of codes down to every table under a view, which it does not do for a list.
_BASINS = "basin BETWEEN $first_basin AND $last_basin"
_FIRST, _LAST = "CAST($first AS DATE)", "CAST($last AS DATE)"
_MONTH = f"WHERE {_BASINS} AND month = {_FIRST}"

# A station that fell silent stays listed for a year, so that it is missed. A series `is_late` if it
# stops within the month, unless the archive has since gone on for a season without it.
LISTED = f"""
    WITH ends AS (
        SELECT
            basin,
            count(precip_mm) FILTER (date <= {_LAST}) > 0 AS has_rain,
            count(coalesce(flow_mm, flow_m3s)) FILTER (date <= {_LAST}) > 0 AS is_river,
            count(head_m) FILTER (date <= {_LAST}) > 0 AS is_well,
            [
                max(date) FILTER (precip_mm IS NOT NULL),
                max(date) FILTER (coalesce(flow_mm, flow_m3s) IS NOT NULL)
            ] AS last_days,
            max(date) FILTER (head_m IS NOT NULL) AS last_head_day
        FROM observation WHERE date >= {_FIRST} - 365 GROUP BY basin
    )
    SELECT
        basin, has_rain, is_river, is_well, basin IN (FROM internal.stream) AS is_estimated,
        (
            list_bool_or([day BETWEEN {_FIRST} - 1 AND {_LAST} - 1 FOR day IN last_days])
            OR last_head_day BETWEEN {_FIRST} - 62 AND {_LAST} - 1
        ) IS true AND (SELECT max(list_max(last_days)) FROM ends) < {_LAST} + 90 AS is_late
    FROM ends WHERE has_rain OR is_river OR is_well ORDER BY basin
"""
RECORDS = {
    "basin": BASINS,
    "index": f"SELECT * EXCLUDE (month) FROM drought_index {_MONTH}",
    "recharge": f"SELECT * EXCLUDE (month) FROM recharge_rain {_MONTH}",
    "low_flow": f"SELECT * EXCLUDE (month) FROM monthly_low_flow {_MONTH}",
    "doubts": f"""
        SELECT basin, 'doubtful record' AS doubt FROM record_doubt
        WHERE {_BASINS} AND NOT settled AND subject IS NULL
        UNION
        SELECT basin, 'doubtful threshold' FROM threshold_doubt WHERE {_BASINS}
        UNION
        SELECT basin, 'dry well' FROM internal.dry_day
        WHERE {_BASINS} AND date <= {_LAST} AND until >= {_FIRST}
        UNION
        SELECT basin, 'doubtful record' FROM estimate WHERE {_BASINS} AND len(outlying_days) > 0
        UNION
        SELECT basin, 'outsized ' || variable FROM internal.outsized_month
        WHERE {_BASINS} AND month BETWEEN {_FIRST} - INTERVAL 11 MONTH AND {_FIRST}
        UNION
        SELECT basin, doubt FROM (
            SELECT basin, date, 'flagged flow' AS doubt FROM trusted_observation
            WHERE {_BASINS} AND date BETWEEN {_FIRST} AND {_LAST}
                AND coalesce(flow_mm, head_m) IS NOT NULL AND is_doubtful(flow_quality)
            UNION ALL
            SELECT basin, unnest(list_concat(contradicted_days, stuck_days)), 'flow set aside'
            FROM estimate WHERE {_BASINS}
            UNION ALL
            -- Each river's last forecast of the month or of the week after has judged all its days.
            SELECT basin, unnest(list_append(
                set_aside, if(gauge_doubt = 'dry well', NULL, gauge_doubt_since)
            )), 'flow set aside'
            FROM (
                FROM issued_forecast
                WHERE {_BASINS} AND issue_date BETWEEN {_FIRST} AND {_LAST} + 7
                QUALIFY rank() OVER (PARTITION BY basin ORDER BY issue_date DESC) = 1
            )
        ) AS days
        ANTI JOIN vouched_period AS vouched
            ON vouched.basin = days.basin AND date BETWEEN first_day AND last_day
        WHERE date BETWEEN {_FIRST} AND {_LAST}
        ORDER BY ALL
    """,
}
FLOWS = f"""
    SELECT this.basin, date, flow, vouched.basin IS NOT NULL AS is_vouched
    FROM (
        SELECT basin, date, flow FROM internal.gauge_flow
        UNION ALL
        SELECT basin, date, head_m FROM trusted_observation WHERE head_m IS NOT NULL
    ) AS this
    LEFT JOIN vouched_period AS vouched
        ON vouched.basin = this.basin AND date BETWEEN first_day AND last_day
    WHERE this.{_BASINS} ORDER BY this.basin
"""

# The forecast nearest to the month's end, within a week either way.
ISSUES = f"""
    SELECT basin, arg_min(issue_date, (abs(issue_date - {_LAST}), issue_date)) AS day
    FROM issued_forecast WHERE experiment = $experiment AND abs(issue_date - {_LAST}) <= 7
    GROUP BY basin
"""
_THESE = f"WHERE experiment = $experiment AND {_BASINS} AND issue_date = CAST($day AS DATE)"
# `{summaries}` stands for the replays' scores, as in the bulletin.
OUTLOOK = f"""
    WITH {{summaries}}
    SELECT
        basin, months, issue_date, last_day, chances, chance_low, reason, stale, scenarios,
        scenarios < 10 AS is_thin, is_blind, useful_days,
        coalesce(useful_days >= last_day - issue_date AND NOT is_blind, false) AS useful
    FROM (FROM flow_outlook {_THESE} UNION ALL BY NAME FROM head_outlook {_THESE})
    JOIN (
        SELECT
            basin, scenarios,
            issue_date - last_flow_day > coalesce(recent_days, 7)
                OR coalesce(len(unknown_weather), 0) > 7
                OR internal.unpassed(gauge_doubt) <> 'above'
                OR basin IN (SELECT basin FROM internal.dry_on({_LAST})) AS is_blind
        FROM (FROM issued_forecast {_THESE})
        LEFT JOIN (SELECT basin, recent_days FROM forecast_level {_THESE} AND severity = 1)
            USING (basin)
    ) USING (basin)
    LEFT JOIN (FROM internal.horizon_by('replays') {_THESE}) USING (experiment, basin, issue_date)
"""

RESERVOIRS = f"""
    SELECT
        * EXCLUDE (month), (filling > 1.1 OR storage_m3 > 3 * highest_m3) IS true AS is_doubtful
    FROM reservoir_month WHERE month = {_FIRST}
    ORDER BY storage_m3 / usual_m3 NULLS FIRST, reservoir
"""

_PUBLISHED = f"WHERE experiment = $experiment AND month = {_FIRST}"
EDITION = f"SELECT bulletin_date, edition, backdated FROM internal.month_bulletin {_PUBLISHED}"
# A month may outlast the 30 days of its chances. The next bulletin shows what was crossed between.
OUTCOMES = f"""
    SELECT
        basin, name, threshold, grade, probability, crossed_on, outcome,
        outcome IN ('correct', 'false alarm') AND (basin, threshold) IN (
            SELECT (basin, threshold) FROM edition_threshold
            JOIN internal.month_bulletin USING (experiment, bulletin_date, edition)
            WHERE experiment = $experiment AND month = {_LAST} + 1 AND below
        ) IS true AS crossed_after
    FROM internal.month_outcome LEFT JOIN basin USING (basin) {_PUBLISHED}
    ORDER BY
        list_position(['miss', 'false alarm', 'hit', 'not known'], outcome), grade DESC, basin,
        threshold
"""
SCORE = f"SELECT * EXCLUDE (experiment, month) FROM issued_score {_PUBLISHED}"

# What a month's report rests on, but for the later days, which hardly move a normal.
_SOURCES = (
    f"trusted_observation WHERE date <= {_LAST}",
    f"internal.known_storage WHERE date <= {_LAST}",
    f"internal.month_bulletin WHERE month <= {_LAST} + 1",
    f"({ISSUES})",
    f"estimate_day WHERE date <= {_LAST}",
    *("basin", "internal.rule_season", "zone_station", "reference_period"),
    *("vouched_period", "settled_doubt"),
)
DIGEST = "SELECT md5(concat_ws(' ', {})) AS digest".format(
    ", ".join(f"(SELECT sum(hash(this)) FROM (FROM {source}) AS this)" for source in _SOURCES)
)
