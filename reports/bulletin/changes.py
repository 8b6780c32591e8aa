"""What is new since the last edition, for the first page, the feed and the JSON alike."""

from collections.abc import Iterator
from datetime import date, timedelta

from markupsafe import Markup

from tage.archive import Archive
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import Row
from tage.reports.bulletin.levels import Level
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.zones import ZoneRow
from tage.reports.language import listed, t

ENTERED, LIFTED, IMMINENT, DOUBTFUL = KINDS = (
    "entered",
    "lifted",
    "about to cross",
    "newly doubtful",
)
_UNKNOWN, _UNCONFIRMED = "level not known", "unconfirmed level"
_DOUBTED_GAUGINGS = {"stuck gauge", "doubtful record", "flow set aside"}
_IMMINENT_DAYS = timedelta(7)
_NOTHING: Row = {"threshold": None, "grade": 0, "severity": 0, "imminent": None, "doubts": []}


def last_announced(archive: Archive, edition: Edition) -> tuple[date | None, list[Row]]:
    """The day of the last edition up to this one's, and its rows of `edition_announced`."""
    if latest := archive.rows(
        "SELECT bulletin_date, edition FROM edition "
        "WHERE experiment = $name AND bulletin_date <= $day ORDER BY ALL DESC LIMIT 1",
        name=edition.experiment,
        day=edition.day,
    ):
        ((day, number),) = latest
        this = "experiment = $name AND bulletin_date = $day AND edition = $number"
        query = f"FROM edition_announced WHERE {this}"
        return day, archive.listing(
            query, name=edition.experiment, day=day, number=number
        ).records()
    return None, []


def since(
    announced: list[Row], zones: list[ZoneRow], rivers: list[River], day: date
) -> tuple[list[Row], list[Row]]:
    """The changes from what was `announced`, and what will have been once they are told."""
    before = {(row["kind"], row["code"]): row for row in announced}
    changes, after = [], []
    rows: list[River | ZoneRow] = [*zones, *rivers]
    for standing in rows:
        kind = "zone" if isinstance(standing, ZoneRow) else "river"
        was = before.get((kind, standing.code), _NOTHING)
        now = _to_announce(standing, was, day)
        which = {"kind": kind, "code": standing.code}
        named, mark = which | {"name": standing.title}, {"estimated": standing.is_estimated}
        changes += [named | change | mark for change in _changes(standing, was, now)]
        after.append(which | now)
    return sorted(changes, key=lambda change: KINDS.index(change["change"])), after


def told(change: Row) -> Markup:
    """A change as a sentence."""
    key = change["change"].replace(" ", "_")
    if change["change"] == LIFTED and not change["threshold"]:
        key = "lifted_all"
    name = t("zone_named", zone=change["name"]) if change["kind"] == "zone" else change["name"]
    if change.get("estimated"):
        name = t("marked_estimated", name=name)
    return t(f"has_{key}", name=name, level=_about(change), was=_was(change))


def detail(change: Row) -> Markup:
    """A change in a few words, for a list of those of its kind."""
    if change["change"] == LIFTED:
        return t("from_level_to", was=_was(change), level=_about(change))
    return _about(change)


def _was(change: Row) -> str:
    return Level.of("below", change["was"], 0).name


def _about(change: Row) -> Markup:
    """The level that a change is about, or else its doubts."""
    if change["change"] == DOUBTFUL:
        return listed(_doubt(doubt) for doubt in change["doubts"])
    if not change["threshold"]:
        return t("no_level_known" if change["at_least"] else "no_level")
    name = Markup.escape(Level.of("below", change["threshold"], change["grade"]).name)
    if change["change"] == ENTERED and change["unconfirmed"]:
        return name + ", " + t("unconfirmed")
    return t("at_least_level", level=name) if change["at_least"] else name


def _doubt(doubt: str) -> Markup:
    cause, _, station = doubt.partition(": ")
    return t("doubt_" + cause.replace(" ", "_")) + (f" ({station})" if station else "")


def _to_announce(standing: River | ZoneRow, was: Row, day: date) -> Row:
    unknown = [_UNKNOWN] * (not standing.now.known)
    if isinstance(standing, ZoneRow):
        unknown = [f"{_UNKNOWN}: {code}" for code in standing.lacking]
    level = {
        "threshold": standing.worst.threshold,
        "grade": standing.worst.grade,
        "severity": _severity(standing),
    }
    if standing.worst.state != "below":
        is_silent = isinstance(standing, River) and not standing.now.known
        level = {key: (was if is_silent else _NOTHING)[key] for key in level}
    stands_in = (
        standing.unconfirmed and standing.unconfirmed.estimated_by and not standing.now.known
    )
    if stands_in or (standing.is_estimated and not _DOUBTED_GAUGINGS.isdisjoint(standing.doubts)):
        # An estimate for a silent gauge, or from doubted gaugings, never lifts a level.
        worse = max(level, was, key=lambda one: (one["grade"], one["severity"]))
        level = {key: worse[key] for key in level}
    soon = (
        w for w in standing.worse if (w.row["likely_crossing"] or date.max) <= day + _IMMINENT_DAYS
    )
    worst = max(soon, key=lambda one: one.row["severity"], default=None)
    doubts = [*standing.doubts, *unknown, *[_UNCONFIRMED] * bool(standing.unconfirmed)]
    return level | {"imminent": worst and worst.level.threshold, "doubts": doubts}


def _severity(standing: River | ZoneRow) -> int:
    if isinstance(standing, ZoneRow):
        return int((standing.row["unconfirmed"] or standing.row)["severity"])
    named = (one for one in standing.thresholds if one.level.threshold == standing.worst.threshold)
    return next((one.row["severity"] for one in named), 0)


def _has_silent_gauge(standing: River | ZoneRow) -> bool:
    stations = standing.row["stations"] if isinstance(standing, ZoneRow) else ()
    return any(one["state"] in ("no recent flow", "no forecast") for one in stations)


def _changes(standing: River | ZoneRow, was: Row, now: Row) -> Iterator[Row]:
    said = {"threshold": now["threshold"], "grade": now["grade"], "was": was["threshold"]}
    said |= {"unconfirmed": bool(standing.unconfirmed), "doubts": []}
    said["at_least"] = isinstance(standing, ZoneRow) and standing.row["at_least"]
    if (now["threshold"] or "").casefold() != (was["threshold"] or "").casefold():
        if (now["grade"], now["severity"]) >= (was["grade"], was["severity"]):
            yield {"change": ENTERED} | said
        elif not _has_silent_gauge(standing):  # which may have been the one that set the level
            yield {"change": LIFTED} | said
    if now["imminent"] not in (None, was["imminent"], now["threshold"]):
        (coming,) = (one.level for one in standing.worse if one.level.threshold == now["imminent"])
        yield {"change": IMMINENT} | said | {"threshold": coming.threshold, "grade": coming.grade}
    if doubts := [doubt for doubt in now["doubts"] if doubt not in was["doubts"]]:
        yield {"change": DOUBTFUL} | said | {"doubts": doubts}
