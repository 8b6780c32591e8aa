"""Writing a situation report: its first page, any further pages, and its figures."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path

from tage.archive import Archive
from tage.archive.rows import fetch
from tage.core.errors import DataError
from tage.core.files import replacing
from tage.core.monitor import Monitor
from tage.core.runner import batched
from tage.reports.bulletin.edition import Presentation
from tage.reports.bulletin.figures import write_table
from tage.reports.bulletin.levels import Level
from tage.reports.language import language, wording
from tage.reports.pages import write_page
from tage.reports.pdf import print_to_pdf
from tage.reports.situation import class_map, figures, queries
from tage.reports.situation.month import Month
from tage.reports.situation.situation import Situation
from tage.reports.situation.stations import Station
from tage.reports.situation.year_chart import DAYS_ACROSS

PAGE = "situation.html"
_MOST_ROWS = 50  # of a table. A larger network's first page has the worst, and further pages all
_JSON, _PDF = "situation.json", "situation.pdf"


def folder_of(month: Month, out: str | Path | None) -> Path:
    """`out`, or by default the folder of that month's bulletin."""
    return Path(out or Path("tage-bulletin", f"{month.first:%Y-%m}"))


def is_current(archive: Archive, month: Month, folder: Path) -> bool:
    """Whether the folder has the month's report in this language, from the data as they are."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        written = json.loads((folder / _JSON).read_text("utf-8"))
        now = f"{month.first:%Y-%m}", language.get(), _digest(archive, month)
        is_same = (written["month"], written["language"], written["digest"]) == now
        return is_same and (folder / PAGE).exists()
    return False


def write_situation(
    archive: Archive, month: Month, presentation: Presentation, folder: Path, monitor: Monitor
) -> Path:
    """Write the month's report into a folder, and return its first page."""
    situation = Situation.of(archive, month, monitor)
    variants = ["wells"] * any(station.is_well for station in situation.stations)
    with wording(*variants):
        numbers = figures.figures_of(situation, presentation.issuer, _digest(archive, month))
    # Files of an earlier report must not pass for this one's.
    tables = {name: folder / f"situation-{name}.csv" for name in figures.TABLES}
    for path in folder / _JSON, folder / _PDF, *tables.values(), *_further_pages_in(folder):
        path.unlink(missing_ok=True)
    links = {"as_pdf": _PDF} if presentation.browser else {}
    links["figures_json"] = _JSON
    for name, path in tables.items():
        if numbers[name]:
            write_table(archive, path, figures.flat(numbers[name]))
            links[f"{name}_table"] = path.name
    if (folder / "bulletin.json").exists():
        links["to_bulletin"] = "index.html"
    with wording(*variants):
        _write_pages(situation, presentation, folder, links)
    with replacing(folder / _JSON) as draft:  # last, as it tells that the report is whole
        draft.write_text(figures.as_json(numbers), encoding="utf-8")
    if presentation.browser:
        try:
            print_to_pdf(presentation.browser, folder / PAGE, folder / _PDF)
        except DataError as error:
            monitor.refuse(error)
    return folder / PAGE


def _digest(archive: Archive, month: Month) -> str:
    (row,) = fetch(archive, queries.DIGEST, **month.parameters)
    return str(row["digest"])


def _further_pages_in(folder: Path) -> list[Path]:
    found = folder.glob("situation-*.html")
    return [path for path in found if path.stem.removeprefix("situation-").isdecimal()]


def _write_pages(
    situation: Situation, presentation: Presentation, folder: Path, links: dict[str, str]
) -> None:
    stations = sorted(
        situation.stations, key=lambda station: (station.title.casefold(), station.code)
    )
    is_large = max(len(stations), len(situation.strips)) > _MOST_ROWS
    batches = batched(stations, _MOST_ROWS) if is_large else ()
    further = {
        f"situation-{number}.html": stations_of_page
        for number, stations_of_page in enumerate(batches, 1)
    }
    shared = {
        "situation": situation,
        "month": situation.month,
        "issuer": presentation.issuer,
        "further": further,
        "classes": class_map,
        "across": DAYS_ACROSS,
        "level_of": Level.of,
        "worst_first": _worst_first,
    }
    for name, batch in further.items():
        codes = {station.code for station in batch}
        strips = [strip for strip in situation.strips if not codes.isdisjoint(strip.stations)]
        outcomes = [row for row in situation.outcomes if row["basin"] in codes]
        rows = {"stations": batch, "strips": strips, "outcomes": outcomes, "most": None}
        write_page(folder / name, "situation/further.html", **shared, **rows)
    rows = {"stations": stations, "strips": situation.strips, "outcomes": situation.outcomes}
    write_page(
        folder / PAGE,
        "situation/page.html",
        **shared,
        **rows,
        most=_MOST_ROWS,
        map=class_map.ClassMap(stations),
        tally=Counter(row["outcome"] for row in situation.outcomes),
        links=links,
    )


def _worst_first(stations: list[Station], figure: str, column: str, sign: int = 1) -> list[Station]:
    """Those that have the figure: the dry, then by that column, then those without a value."""

    def place(station: Station) -> tuple[bool, bool, float]:
        value = station.of(figure, column)
        return station.of(figure, "class") != "dry", value is None, sign * (value or 0)

    return sorted((station for station in stations if figure in station.figures), key=place)
