"""The table that the `forecast` step returns."""

from datetime import date

import pandas as pd

from tage.archive import Archive
from tage.archive.delivered import delivered_levels
from tage.archive.kinds import streams_among, wells_among
from tage.methods.lowflow.forecast.track_record import summaries_sql, summarise_replays

# Without a range of days on each view, DuckDB would read every forecast ever made.
_THESE = "WHERE experiment = $experiment AND issue_date BETWEEN $first_day AND $last_day"
_SUMMARY = f"""
    WITH
        {{summaries}},
        asked AS (
            SELECT
                unnest(CAST($basins AS VARCHAR[])) AS basin,
                unnest(CAST($days AS DATE[])) AS issue_date
        )
    SELECT
        basin, issue_date, risks.threshold, probability AS within_30_days, likely_crossing,
        useful_days,
        coalesce(
            coalesce(outside_weather, weather_source) || ', ' || weather_days || ' days', weather
        ) AS weather,
        CASE
            WHEN state = 'below' THEN levels.threshold || if(is_dry, ' or worse (dry well)', '')
            WHEN is_dry AND state = 'no recent flow' THEN 'not known (dry well)'
            WHEN state <> 'no recent flow' OR NOT is_well THEN state
            WHEN internal.unpassed(gauge_doubt) <> 'above' THEN 'not known (' || gauge_doubt || ')'
            ELSE 'no recent reading'
        END AS level_now,
        if(state <> 'below' OR delivered.severity > levels.severity, delivered.threshold, NULL)
            AS unconfirmed,
        if(unconfirmed IS NOT NULL, delivered.estimated_by, NULL) AS estimated_by
    FROM (
        SELECT
            *, basin IN (SELECT basin FROM internal.well) AS is_well,
            basin IN (SELECT basin FROM internal.dry_on($read_on)) AS is_dry
        FROM issued_forecast {_THESE}
    )
    JOIN asked USING (basin, issue_date)
    LEFT JOIN (FROM internal.risk {_THESE}) AS risks USING (experiment, basin, issue_date)
    LEFT JOIN (FROM internal.level_on($read_on) {_THESE}) AS levels
        USING (experiment, basin, issue_date)
    LEFT JOIN delivered USING (basin)
    LEFT JOIN (FROM internal.horizon_by('replays') {_THESE}) USING (experiment, basin, issue_date)
    ORDER BY risk DESC, basin
"""
_WELLS = f"""
    SELECT basin, issue_date, last_flow_day AS last_read, head_m, q50_m AS in_90_days_m
    FROM (FROM head_quantile {_THESE} AND date = issue_date + 90)
    JOIN issued_forecast AS issued USING (experiment, basin, issue_date)
    LEFT JOIN (SELECT basin, date AS last_flow_day, head_m FROM observation)
        USING (basin, last_flow_day)
"""


def summary(
    archive: Archive,
    experiment: str,
    issued: dict[str, date],
    *,
    read_on: date | None = None,
    last_day: date | None = None,
) -> pd.DataFrame:
    """A row for each basin's forecast of that day, the most at risk first.

    The levels are those of the day `read_on`, or else of the last forecast's, by the flows up to
    `last_day`. If there are wells, they add their last reading and their median in 90 days. If
    there are estimated streams, a last column tells which. If an unconfirmed level is an estimate,
    `estimated_by` says what it comes from.
    """
    summarise_replays(archive, experiment, [*issued])
    first, last = (pick(issued.values(), default=date.min) for pick in (min, max))
    read_on = read_on or last
    delivered = delivered_levels(archive, experiment, issued, read_on, last_day or read_on)
    with archive.staged("delivered", delivered):
        rows = archive.query(
            _SUMMARY.format(summaries=summaries_sql(experiment, [])),
            experiment=experiment,
            basins=[*issued],
            days=[*issued.values()],
            first_day=first,
            last_day=last,
            read_on=read_on,
        )
    if rows["estimated_by"].isna().all():
        rows = rows.drop(columns="estimated_by")
    if wells_among(archive, issued):
        heads = archive.query(_WELLS, experiment=experiment, first_day=first, last_day=last)
        rows = rows.merge(heads, how="left", on=["basin", "issue_date"])
    streams = streams_among(archive, issued)
    return rows.assign(estimated=rows["basin"].isin(streams)) if streams else rows
