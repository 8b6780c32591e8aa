"""The folder of past bulletins, and its index. No bulletin in it is ever written again."""

import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, pairwise, takewhile
from pathlib import Path
from typing import Any

from tage.core.files import replacing
from tage.core.monitor import Monitor
from tage.reports.bulletin.levels import Level
from tage.reports.bulletin.publishing import Imprint
from tage.reports.pages import write_page


@dataclass(frozen=True)
class Past:
    """That folder, for the bulletins of one day and language."""

    folder: Path
    day: date
    language: str

    def place_for(self, figures: str, imprint: Imprint | None, *, is_new: bool) -> Path | None:
        """The page among the past ones for a bulletin with that JSON, which may exist already.

        If its name is taken by other figures, a bulletin that `is_new` gets the next free number,
        and any other has no place.
        """
        stem = f"{self.day}-{self.language}"
        for path in sorted(self.folder.glob(f"{stem}*.json")):
            if path.read_bytes().splitlines() == figures.encode().splitlines():
                return path.with_suffix(".html")
        numbers = count(imprint.number if imprint else 1)
        pages = (self.folder / f"{stem}{f'-{n}' * (n > 1)}.html" for n in numbers)
        if not is_new:
            return None if _is_taken(page := next(pages)) else page
        return next(page for page in pages if not _is_taken(page))

    def contradicts(self, figures: str) -> bool:
        """Whether a past bulletin of that day, or from the same forecasts, said something else.

        This finds those that were written before the archive kept editions, in any language.
        """
        now = _levels(figures)
        for day in self.day, self.day + timedelta(1):
            for path in sorted(self.folder.glob(f"{day}-*.json"))[-1:]:
                with suppress(OSError, ValueError, KeyError, TypeError):
                    then = _levels(path.read_text("utf-8"))
                    shared = then.keys() | now if day == self.day else then.keys() & now
                    if any(then.get(key) != now.get(key) for key in shared):
                        return True
        return False

    def add(self, page: Path | None, latest: Path, monitor: Monitor) -> None:
        """Put the JSON and any PDF of the folder `latest` beside that page, and list them all."""
        for source in latest / "bulletin.json", latest / "bulletin.pdf":
            if page and source.exists() and not page.with_suffix(source.suffix).exists():
                with replacing(page.with_suffix(source.suffix)) as draft:
                    shutil.copyfile(source, draft)
        write_history(self.folder, latest, monitor)


def write_history(folder: Path, last_written: Path, monitor: Monitor) -> None:
    """List the bulletins in that folder, the newest first.

    A past bulletin cannot name those that come after it, so it links to anchors in this list.
    """
    editions = []
    for path in folder.glob("????-??-??-??*.json"):
        try:
            figures = _heading(path)
            day = date.fromisoformat(figures["date"])
            counts = [
                (Level.of(count["state"], count["threshold"], count["grade"]), count["rivers"])
                for count in figures["counts"]
            ]
            number = int(path.stem[14:] or 1)
        except (OSError, ValueError, KeyError, TypeError):
            monitor.warn(f"{path} is damaged, so the list of past bulletins leaves it out.")
            continue
        kinds = [kind for kind in (".html", ".pdf", ".json") if path.with_suffix(kind).is_file()]
        named = {"stem": path.stem, "language": path.stem[11:13], "edition": figures.get("edition")}
        editions.append((day, number, named | {"day": day, "counts": counts, "kinds": kinds}))
    editions.sort(key=lambda one: (*one[:2], one[2]["language"]), reverse=True)
    listed = [edition for *_, edition in editions]
    for language in {edition["language"] for edition in listed}:
        series = [edition for edition in listed if edition["language"] == language]
        for newer, older in pairwise(series):
            newer["older"], older["newer"] = older["stem"], newer["stem"]
    latest = _latest_page(folder, last_written, listed)
    write_page(folder / "index.html", "bulletin/history.html", editions=listed, latest=latest)


def _latest_page(folder: Path, last_written: Path, editions: list[dict[str, Any]]) -> str | None:
    """The address of the newest day's first page, or of its copy if another day has replaced it."""
    day = editions[0]["day"] if editions else date.min
    for site in last_written, folder.parent / f"{day:%Y-%m}":
        with suppress(OSError, ValueError, KeyError, TypeError):
            if _heading(site / "bulletin.json")["date"] >= str(day):
                return Path(os.path.relpath(site / "index.html", folder)).as_posix()
    return next(
        (f"{edition['stem']}.html" for edition in editions if ".html" in edition["kinds"]), None
    )


def _levels(figures: str) -> dict[tuple[str, str], object]:
    """By basin and issue date, the level and the thresholds in a bulletin's JSON."""
    return {
        (river["basin"], river["issue_date"]): (
            river["threshold"],
            [
                (threshold["threshold"], threshold["days"], threshold["seasons"])
                for threshold in river["thresholds"]
            ],
        )
        for river in json.loads(figures)["rivers"]
    }


def _is_taken(page: Path) -> bool:
    return page.exists() or page.with_suffix(".json").exists()


def _heading(path: Path) -> dict[str, Any]:
    """A bulletin's JSON without its rivers, which would make each morning slower than the last."""
    with path.open(encoding="utf-8") as file:
        text = "".join(takewhile(lambda line: line != ' "rivers": [\n', file)).rstrip()
    heading: dict[str, Any] = json.loads(text[:-1] + "}" if text.endswith(",") else text)
    return heading
