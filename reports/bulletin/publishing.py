"""Editions: what was published is kept as it was issued, and can be drawn again."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Self

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from tage.archive import Archive
from tage.archive.kinds import streams_among
from tage.archive.levels import terms_of
from tage.archive.orders import thresholds_from
from tage.archive.rows import Rows
from tage.levels import SOON, Season, bounds_on
from tage.reports.bulletin import changes, figures
from tage.reports.bulletin.drawn import Drawn
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import Part, Row
from tage.reports.bulletin.issuer import Issuer
from tage.reports.bulletin.queries import FAN
from tage.reports.bulletin.rivers import OLD_DAYS, River
from tage.reports.bulletin.standing import Expected
from tage.reports.language import speaking

_THAT_DAY = "experiment = $experiment AND bulletin_date = $bulletin_date"
_THIS = f"{_THAT_DAY} AND edition = $edition"
_IMPRINT = "edition, follows, changes, revisions"
_LEVEL = "state", "threshold", "grade", "unconfirmed"
# A season that begins after the forecast applies to the last flow, as it does on the page.
_KEEP_THRESHOLDS = f"""
    INSERT INTO edition_threshold BY NAME
    SELECT
        experiment, bulletin_date, edition, basin, issue_date, threshold, grade, days, enter_after,
        lift_after, seasons,
        if(is_recent, issue_date + 1, bulletin_date) AS first_day,
        first_day - 1 + least({SOON}, if(is_recent, len(daily), NULL))::INTEGER AS last_day,
        if(is_recent, soon / members, NULL) AS probability,
        if(is_recent, days_counted, NULL) AS days_counted,
        if(is_recent, since IS NOT NULL OR (
            state = 'below' AND enter_after = 1 AND threshold_on(seasons, bulletin_date) IS NOT NULL
            AND is_below(flow_mm, threshold_on(seasons, bulletin_date))
        ) IS true, NULL) AS below
    FROM (
        SELECT
            experiment, bulletin_date, edition, basin, issue_date, state,
            bulletin_date - issue_date <= {OLD_DAYS} AS is_recent
        FROM edition_level
        WHERE {_THIS} AND basin NOT IN (SELECT unnest($ruled)) AND NOT estimated
    )
    LEFT JOIN (FROM forecast_level WHERE issue_date >= $oldest)
        USING (experiment, basin, issue_date)
    ORDER BY basin, severity
"""


@dataclass(frozen=True)
class Imprint:
    """An edition's `number` within its day, and how it differs from the edition before.

    `changes` are its news since the edition of the day `follows`. If that is the same day, each of
    the `revisions` has a `basin` and `what` is another: its 'level', its 'thresholds', or only
    other 'figures'. `was` is its level before.
    """

    number: int
    follows: date | None
    changes: list[Row]
    revisions: list[Row]

    @classmethod
    def read(cls, number: int, follows: date | None, changes: str, revisions: str) -> Self:
        """From the columns of the table `edition`."""
        return cls(number, follows, json.loads(changes), json.loads(revisions))


def issued_on(
    archive: Archive, experiment: str | None, day: date
) -> tuple[Edition, Imprint, Issuer] | None:
    """The last edition of that day, or failing that, the last whose forecasts began from it.

    Of several experiments' editions of one day, the daily routine's is preferred.
    """
    if editions := archive.rows(
        f"""
        SELECT experiment, bulletin_date, issuer, failed, {_IMPRINT} FROM edition
        WHERE $day IN (bulletin_date, last_issue) AND coalesce(experiment = $name, true)
        ORDER BY
            bulletin_date, experiment NOT IN (SELECT experiment FROM routine), published_at DESC,
            edition DESC
        LIMIT 1
        """,
        day=day,
        name=experiment,
    ):
        name, read_on, issuer, failed, number, *news = editions[0]
        edition = Edition(name, read_on.replace(day=1), read_on, {}, json.loads(failed))
        query = (
            f"SELECT basin, issue_date FROM edition_level WHERE {_THIS} AND issue_date IS NOT NULL"
        )
        issues = dict(archive.rows(query, **_key(edition), edition=number))
        imprint = Imprint.read(number, *news)
        return replace(edition, issues=issues), imprint, Issuer(**json.loads(issuer))
    return None


def kept_parts(archive: Archive, edition: Edition, imprint: Imprint) -> Iterator[Part]:
    """The rows that an edition was drawn from."""
    rows = archive.rows(
        f"SELECT part, name, query, parquet FROM edition_answer WHERE {_THIS} ORDER BY part",
        **_key(edition),
        edition=imprint.number,
    )
    for _, rows_of_part in groupby(rows, itemgetter(0)):
        yield [
            (name, Rows(sql, parquet.ParquetFile(pa.BufferReader(packed)).read()))
            for _, name, sql, packed in rows_of_part
        ]


def digest_of(edition: Edition, drawn: Drawn) -> str:
    """What tells one result from another, whatever its language and its issuer."""
    with speaking("en"):
        shown = figures.of_rivers(drawn.rivers, drawn.managed), figures.of_zones(drawn.zones)
    digest = hashlib.sha256(json.dumps([shown, edition.failed], sort_keys=True).encode())
    fans = pa.concat_tables(drawn.fans).sort_by([("basin", "ascending"), ("date", "ascending")])
    for name in FAN:
        digest.update(fans[f"{name}_mm"].to_numpy().tobytes())
    return digest.hexdigest()


def contradicted(archive: Archive, edition: Edition, rivers: list[River]) -> bool:
    """Whether the edition from these forecasts, on any day, gave other thresholds or levels."""
    if editions := archive.rows(
        "SELECT bulletin_date, edition FROM edition "
        "WHERE experiment = $name AND last_issue = $issue "
        "ORDER BY bulletin_date, edition DESC LIMIT 1",
        name=edition.experiment,
        issue=max(edition.issues.values()),
    ):
        ((day, number),) = editions
        key = _key(edition) | {"bulletin_date": day, "edition": number}
        before = archive.arrow(f"FROM edition_level WHERE {_THIS}", **key).to_pylist()
        found = _revisions(before, [_level_row(river, day) for river in rivers])
        return any(revision["what"] != ["figures"] for revision in found)
    return False


def latest(archive: Archive, edition: Edition) -> tuple[str, Imprint] | None:
    """The digest and imprint of the day's last edition."""
    query = f"SELECT digest, {_IMPRINT} FROM edition WHERE {_THAT_DAY} ORDER BY edition DESC"
    rows = archive.rows(query, **_key(edition))
    return next(((digest, Imprint.read(*rest)) for digest, *rest in rows), None)


def keep(archive: Archive, edition: Edition, issuer: Issuer, digest: str, drawn: Drawn) -> Imprint:
    """Store the day's next edition."""
    key, rows = _key(edition), [_level_row(river, edition.day) for river in drawn.rivers]
    with archive.transaction():
        last = latest(archive, edition)
        number, revisions = 1, list[Row]()
        if last:
            query = f"FROM edition_level WHERE {_THIS}"
            before = archive.arrow(query, **key, edition=last[1].number).to_pylist()
            number, revisions = last[1].number + 1, _revisions(before, rows)
        follows, announced = changes.last_announced(archive, edition)
        news, announced = changes.since(announced, drawn.zones, drawn.rivers, edition.day)
        facts = {
            "follows": follows,
            "last_issue": max(edition.issues.values()),
            "published_at": datetime.now(UTC).replace(tzinfo=None),
            "digest": digest,
            "issuer": json.dumps(asdict(replace(issuer, logo=""))),
            "failed": json.dumps(edition.failed),
            "changes": json.dumps(news if follows else []),
            "revisions": json.dumps(revisions),
        }
        answers = [row | {"part": place} for place, part in enumerate(drawn.packed) for row in part]
        for table, new_rows in (
            ("edition", [facts]),
            ("edition_level", rows),
            ("edition_announced", announced),
            ("edition_answer", answers),
        ):
            archive.append(table, pa.Table.from_pylist(new_rows), **key, edition=number)
        _keep_thresholds(archive, edition, number, [river.code for river in drawn.rivers])
    return Imprint(number, follows, news if follows else [], revisions)


def _keep_thresholds(archive: Archive, edition: Edition, number: int, codes: list[str]) -> None:
    """Keep the rules that its outcomes will be judged by, whatever orders come later.

    An estimated stream has no outcome, since nothing but estimates could tell it.
    """
    key, eve = _key(edition) | {"edition": number}, edition.day - timedelta(1)
    # A river without a forecast may cross the thresholds of its order all the same.
    named = set(archive.column("SELECT DISTINCT basin FROM threshold_season"))
    named -= {*streams_among(archive, codes)}
    silent = [code for code in codes if code in named and code not in edition.issues]
    ruled = thresholds_from(archive, eve, dict.fromkeys(silent, SOON)) if silent else {}
    archive.execute(_KEEP_THRESHOLDS, **key, oldest=min(edition.issues.values()), ruled=[*ruled])
    if rows := [
        {"basin": code} | terms_of(threshold, eve, SOON)
        for code, rules in ruled.items()
        for threshold in rules.thresholds
    ]:
        table = pa.Table.from_pylist(rows).drop_columns(["severity", "threshold_mm"])
        days = {"first_day": edition.day, "last_day": eve + timedelta(SOON)}
        archive.append("edition_threshold", table, **key, **days)


def _key(edition: Edition) -> dict[str, object]:
    return {"experiment": edition.experiment, "bulletin_date": edition.day}


def _level_row(river: River, day: date) -> Row:
    thresholds = [
        {"threshold": threshold.row["threshold"], "value": river.scaled(_value_on(threshold, day))}
        | {name: threshold.row[name] for name in ("days", "probability_30_days")}
        for threshold in river.thresholds
    ]
    values = {threshold["threshold"]: threshold["value"] for threshold in thresholds}
    row = (
        {"basin": river.code, "issue_date": river.forecast.get("issue_date")}
        | {"state": river.now.state, "threshold": river.now.threshold, "grade": river.now.grade}
        | {"since": river.since, "threshold_value": values.get(river.now.threshold)}
        | {"flow": river.scaled(river.flow.get("flow_mm")), "unit": river.basin["unit"]}
        | {"unconfirmed": river.unconfirmed and river.unconfirmed.level.threshold}
        | {"doubts": river.doubts, "thresholds": thresholds, "estimated": river.is_estimated}
    )
    weeks = {week.row["weeks"]: week for week in river.ahead}
    coming = {"next": river.next, "worst_likely": river.worst_likely}
    for name, expected in (coming | {f"week_{n}": weeks.get(n) for n in (1, 2, 4)}).items():
        row |= {
            f"{name}_{key}": expected and expected.row[key] for key in ("threshold", "probability")
        }
    return row | {
        key: figures.tidied(row[key]) for key in ("threshold_value", "flow", "thresholds")
    }


def _value_on(threshold: Expected, day: date) -> float:
    seasons = (Season(*season.values()) for season in threshold.row["seasons"])
    (bound,) = bounds_on(seasons, np.array([day], "datetime64[D]"))
    return float(threshold.row["threshold_mm"] if np.isnan(bound) else bound)


def _revisions(before: list[Row], now: list[Row]) -> list[Row]:
    def limits(row: Row) -> list[tuple[object, ...]]:
        return [
            (threshold["threshold"], threshold["value"], threshold["days"])
            for threshold in row["thresholds"]
        ]

    earlier, found = {row["basin"]: row for row in before}, []
    for row in now:
        was, what = earlier.get(row["basin"]), []
        if was is None or any(was[key] != row[key] for key in _LEVEL):
            what.append("level")
        if was and limits(was) != limits(row):
            what.append("thresholds")
        if was and not what and any(was[key] != row[key] for key in row):
            what.append("figures")
        if what:
            level = was and {key: was[key] for key in _LEVEL}
            found.append({"basin": row["basin"], "what": what, "was": level})
    return found
