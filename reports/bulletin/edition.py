"""Which forecasts a bulletin shows, the day on which it is read, and how it is presented."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Self

from tage.archive import Archive
from tage.core import clock
from tage.core.errors import DataError
from tage.loaders.words import plain
from tage.methods.lowflow.experiments import find_experiment, stored_experiments
from tage.reports.bulletin import queries
from tage.reports.bulletin.issuer import Issuer
from tage.reports.pdf import find_browser


class NoForecastError(DataError):
    """No stored forecast reaches into a bulletin's month."""


@dataclass(frozen=True)
class Edition:
    """The forecasts that a month's bulletin shows.

    `issues` has the issue date of each basin's forecast: the latest, up to the month's end, that
    reaches into the month. `day` is the day on which the bulletin is read. `failed` lists, for each
    step of a daily update, the basins or files that failed in it. If `basins` is set, only those
    are listed, and not all those of the archive. No flow after `day` is looked at, nor after
    `last_day` if that is set. It `is_fresh` if all its forecasts have only just been made.
    """

    experiment: str
    month: date
    day: date
    issues: dict[str, date]
    failed: Mapping[str, list[str]] = field(default_factory=dict)
    basins: Collection[str] | None = None
    last_day: date | None = None
    is_fresh: bool = False

    @classmethod
    def of(
        cls, archive: Archive, name: str | None, month: str, read_on: date | None = None
    ) -> Self:
        """Find the forecasts for `month` (YYYY-MM), leaving out any issued after `read_on`."""
        first, last = clock.days_of_month(month)
        with_forecasts = archive.column("SELECT DISTINCT experiment FROM issued_forecast")
        name = name or next((e for e in stored_experiments(archive) if e in with_forecasts), None)
        name = name and find_experiment(archive, name).name
        days = {"first": str(first), "last": str(min(last, read_on or last))}
        issues = dict(archive.rows(queries.LATEST, experiment=name, **days)) if name else {}
        if not name or not issues:
            raise NoForecastError(
                f"No forecast covers {read_on or month}. "
                f"Run `tage forecast --date {read_on or first}` first."
            )
        # This month's bulletin is read today; an earlier one, on the day of its latest forecast.
        today = clock.today()
        day = read_on or max(*issues.values(), today if first <= today <= last else first)
        return cls(name, first, day, issues)

    @property
    def flows_until(self) -> date:
        """The last day whose flow is looked at."""
        return self.last_day or self.day

    def only(self, basins: Collection[str]) -> Self:
        """The same edition, with no word of any other basin."""
        issues = {code: day for code, day in self.issues.items() if code in basins}
        return replace(self, issues=issues, basins=basins)


@dataclass(frozen=True)
class Presentation:
    """How a bulletin is presented.

    `browser` is the one that prints the PDF, if one is wanted. `preface` is a template to put at
    the top of the first page.
    """

    issuer: Issuer = field(default_factory=Issuer)
    browser: str | None = None
    preface: str | None = None

    @classmethod
    def of(cls, issuer: str | Path | None, *, pdf: bool) -> Self:
        """Read the issuer and find the browser now, so that a mistake shows before long work."""
        return cls(
            Issuer.read(Path(issuer)) if issuer else Issuer(), find_browser() if pdf else None
        )

    def grouping(self, zonings: list[str]) -> str | None:
        """Of those zonings, the one that the issuer asks to group by."""
        return next(
            (zoning for zoning in zonings if plain(zoning) == plain(self.issuer.group_by)), None
        )


Dress = Presentation  # its released name
