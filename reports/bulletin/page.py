"""Writing a bulletin: its pages, its figures, and the copy that stays among the past ones."""

import os
from collections import defaultdict
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from tage.archive import Archive, levels
from tage.core.errors import DataError
from tage.core.files import replacing
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import write_forecasts
from tage.loaders.words import some
from tage.reports.bulletin import changes, feed, figures, geojson, publishing
from tage.reports.bulletin.drawn import Drawn
from tage.reports.bulletin.edition import Edition, Presentation
from tage.reports.bulletin.gathering import (
    gather,
    has_members_of,
)
from tage.reports.bulletin.history import Past
from tage.reports.bulletin.level_map import LevelMap
from tage.reports.bulletin.levels import Level
from tage.reports.bulletin.publishing import Imprint, kept_parts
from tage.reports.bulletin.rivers import OLD_DAYS, River, grouped
from tage.reports.bulletin.standing import counted
from tage.reports.bulletin.zones import letter
from tage.reports.language import language, wording
from tage.reports.pages import page_name, write_page
from tage.reports.pdf import print_to_pdf

_MOST_ON_ONE_PAGE = 4  # rivers


def write_bulletin(
    archive: Archive,
    edition: Edition,
    presentation: Presentation,
    out: Path | None,
    monitor: Monitor,
    *,
    publish: bool = False,
    issued: Imprint | None = None,
    is_trial: bool = False,
) -> Path:
    """Write a bulletin into `out`, by default the month's folder, and return its first page.

    With `publish`, it is kept as the day's next edition, unless its result is that of the last. An
    edition that was `issued` is drawn from what was kept of it, and not from today's archive. One
    that `is_trial` never passes for the day's own, unless it is the same.
    """
    folder = out or Path("tage-bulletin", f"{edition.month:%Y-%m}")
    past = Past((out or folder.parent) / "past", edition.day, language.get())
    if not issued:
        follow_rules(archive)
    parts = kept_parts(archive, edition, issued) if issued else gather(archive, edition)
    drawn = Drawn.of(parts, edition, monitor, to_keep=publish)
    imprint, is_reworked = issued, False
    # An edition is stored only once its pages are written.
    variants = ["wells"] * any(river.is_well for river in drawn.rivers)
    with archive.transaction() if publish else nullcontext(), wording(*variants):
        if not issued:
            digest = publishing.digest_of(edition, drawn)
            last_digest, imprint = publishing.latest(archive, edition) or (None, None)
            if digest != last_digest and publish:
                imprint = publishing.keep(archive, edition, presentation.issuer, digest, drawn)
            elif digest != last_digest:
                is_reworked = is_trial or bool(imprint)
                is_reworked = is_reworked or publishing.contradicted(archive, edition, drawn.rivers)
                imprint = None
        text = _json(edition, presentation, drawn, imprint)
        is_reworked = is_reworked or (not imprint and past.contradicts(text))
        kept = None if is_reworked else past.place_for(text, imprint, is_new=publish)
        if is_reworked:
            monitor.warn(
                f"This bulletin of {edition.day} is worked out from the archive as it is now. It "
                f"differs from the one first written, which stays in {past.folder}."
            )
        with replacing(folder / "bulletin.json") as draft:
            draft.write_text(text, encoding="utf-8")
        # Files of an earlier bulletin must not pass for this one's.
        for name in "bulletin.pdf", "bulletin.html", "forecast.nc", "zones.csv", "zones.geojson":
            (folder / name).unlink(missing_ok=True)
        outlines = dict(archive.rows("SELECT zone, geojson FROM zone_outline"))
        _write_tables(archive, folder, drawn, outlines)
        if not issued or has_members_of(archive, edition, drawn.fans):
            with replacing(folder / "forecast.nc") as draft:
                write_forecasts(archive, edition.experiment, edition.issues, draft)
        pages = _Pages(
            edition,
            presentation,
            drawn,
            outlines,
            monitor,
            imprint=imprint,
            is_reworked=is_reworked,
        )
        whole = kept or folder / "bulletin.html"
        pages.write_site(folder, whole, past.folder)
        if not whole.exists():
            pages.write_whole(whole, past.folder)
    try:
        feed.write(
            archive, edition.experiment, presentation.issuer, past.folder.with_name(feed.NAME)
        )
        if presentation.browser:
            print_to_pdf(presentation.browser, whole, folder / "bulletin.pdf")
    except DataError as error:
        monitor.refuse(error)
    finally:
        past.add(kept, folder, monitor)
    return folder / "index.html"


def follow_rules(archive: Archive) -> None:
    """Bring the stored levels into line with thresholds that another program has changed."""
    if basins := levels.with_new_rules(archive):
        if archive.read_only:
            raise DataError(
                f"The thresholds of {some(basins)} were changed outside TAGE, and its levels have "
                "not followed. Run `tage forecast`, which applies them to all stored forecasts."
            )
        levels.restate_basins(archive, basins)


def _json(
    edition: Edition, presentation: Presentation, drawn: Drawn, imprint: Imprint | None
) -> str:
    heading = {"date": edition.day, "experiment": edition.experiment}
    heading |= {"edition": imprint and imprint.number, "follows": imprint and imprint.follows}
    news, revisions = (imprint.changes, imprint.revisions) if imprint else ([], [])
    lists = {
        "rivers": figures.of_rivers(drawn.rivers, drawn.managed),
        "zones": figures.of_zones(drawn.zones),
        "changes": [new | {"text": changes.told(new).unescape()} for new in news],
        "revisions": revisions,
    }
    return figures.as_json(heading, presentation.issuer, drawn.rivers, lists)


def _write_tables(archive: Archive, folder: Path, drawn: Drawn, outlines: dict[str, str]) -> None:
    figures.write_flows(archive, folder / "flows.csv", drawn.rivers, drawn.fans)
    figures.write_table(archive, folder / "rivers.csv", rivers := figures.flat_rivers(drawn.rivers))
    geojson.write_stations(folder / "stations.geojson", rivers, drawn.rivers)
    if drawn.zones:
        figures.write_table(archive, folder / "zones.csv", zones := figures.flat_zones(drawn.zones))
        geojson.write_zones(folder / "zones.geojson", zones, drawn.zones, outlines)


def _link(target: Path, folder: Path) -> str:
    return Path(os.path.relpath(target, folder)).as_posix()


def _changed(rivers: list[River], imprint: Imprint | None) -> dict[str, list[tuple[River, Level]]]:
    """By what changed since the day's edition before, each river with the level that it had."""
    by_code, changed = {river.code: river for river in rivers}, defaultdict(list)
    for change in imprint.revisions if imprint else ():
        was = change["was"] or {"state": "no forecast", "threshold": None, "grade": 0}
        level = Level.of(was["state"], was["threshold"], was["grade"])
        for what in change["what"]:
            changed[what].append((by_code[change["basin"]], level))
    return changed


class _Pages:
    """Assembles the pages from the rivers' sheets, each of which is rendered only once."""

    def __init__(
        self,
        edition: Edition,
        presentation: Presentation,
        drawn: Drawn,
        outlines: dict[str, str],
        monitor: Monitor,
        *,
        imprint: Imprint | None,
        is_reworked: bool,
    ) -> None:
        rivers, sheets, sql = drawn.rivers, drawn.sheets, drawn.sql
        self._shown = [river for river in rivers if river.code in sheets]
        zonings = sorted({zoning for river in rivers for zoning in river.zones})
        grouping = presentation.grouping(zonings)
        if presentation.issuer.group_by and not grouping:
            monitor.warn(
                f"No river has a '{presentation.issuer.group_by}' to be grouped by. "
                "Give it as a column of the table for `tage thresholds`."
            )
        self._has_pdf, self._has_zones = bool(presentation.browser), bool(drawn.zones)
        self._preface = presentation.preface
        self._shared = {
            "edition": edition,
            "issuer": presentation.issuer,
            "sheets": sheets,
            "sql": sql,
        }
        self._shared |= {"imprint": imprint, "is_reworked": is_reworked}
        self._first = self._shared | {
            "rivers": rivers,
            "counts": counted(rivers),
            "zones": drawn.zones,
            "letter": letter,
            "kinds_of_change": changes.KINDS,
            "detail_of": changes.detail,
            "zone_counts": counted(drawn.zones),
            "map": LevelMap(rivers, drawn.zones, outlines),
            "zonings": zonings,
            "grouping": grouping,
            "groups": grouped(rivers, grouping),
            "doubted": lambda doubt: [river for river in rivers if doubt in river.doubts],
            "every_query": dict.fromkeys(chain(*sql.values())),
            "old_days": OLD_DAYS,
            "changed": _changed(rivers, imprint),
        }

    def write_whole(self, path: Path, past: Path) -> None:
        """One file with every river, to keep, to print or to send."""
        links = {
            "figures_json": path.with_suffix(".json").name,
            "past_bulletins": _link(past / "index.html", path.parent),
            "latest_bulletin": _link(past / "index.html", path.parent) + "#latest",
        }
        if path.parent == past:
            links |= {
                f"bulletin_{side}": f"index.html#{side}-{path.stem}" for side in ("before", "after")
            }
        write_page(path, "bulletin/page.html", **self._first, inline=self._shown, links=links)

    def write_site(self, folder: Path, whole: Path, past: Path) -> None:
        """The first page, with the rivers in it or each on a page of its own."""
        apart = self._shown if len(self._shown) > _MOST_ON_ONE_PAGE else []
        pages = {folder / page_name("river", river.code): river for river in apart}
        for path, river in pages.items():
            write_page(path, "bulletin/river.html", **self._shared, river=river)
        links = {
            "as_pdf": self._has_pdf and "bulletin.pdf",
            "as_one_file": apart and _link(whole, folder),
            "figures_json": "bulletin.json",
            "rivers_csv": "rivers.csv",
            "zones_csv": self._has_zones and "zones.csv",
            "flows_csv": "flows.csv",
            "changes_feed": _link(past.with_name(feed.NAME), folder),
            "members_netcdf": (folder / "forecast.nc").exists() and "forecast.nc",
            "past_bulletins": _link(past / "index.html", folder),
        }
        inline = [] if apart else self._shown
        layers = ["zones"] * self._has_zones + ["stations"]
        shown = {"inline": inline, "links": links, "layers": layers, "preface": self._preface}
        write_page(folder / "index.html", "bulletin/page.html", **self._first, **shown)
        for path in set(folder.glob("river-*.html")) - pages.keys():
            # Delete only pages that an earlier bulletin wrote, and never a user's own.
            if b'<section class="sheet"' in path.read_bytes():
                path.unlink()
