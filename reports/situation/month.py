"""Which month a situation report is about, and what it is held against."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from tage.archive import Archive
from tage.archive.connection import SqlValue
from tage.archive.reference import reference_period
from tage.core import clock
from tage.core.arrays import Dates, Integers, Mask
from tage.core.errors import DataError, SettingsError
from tage.methods.lowflow.experiments import Experiment, find_experiment, stored_experiments
from tage.methods.lowflow.routine import routine_experiment

_RECORDS = """
    SELECT
        min(date), max(date), max(date) FILTER (date BETWEEN $first AND $last),
        count(*) FILTER (year(date) = $against AND coalesce(flow_mm, flow_m3s, head_m) IS NOT NULL)
    FROM observation WHERE coalesce(precip_mm, flow_mm, flow_m3s, head_m) IS NOT NULL
"""


class NoSituationError(DataError):
    """A month is not over, or the archive has no record of it."""


@dataclass(frozen=True)
class Month:
    """A month from its `first` day to its `last`, whose newest record is of the day `newest`.

    `dates` are the days of the archive's records, in whole years. `reference` has the first and
    last years of the normals, if they are set. `against` is a year to draw on the charts.
    """

    first: date
    last: date
    newest: date
    dates: Dates
    reference: tuple[int, int] | None
    experiment: Experiment | None
    against: int | None

    @classmethod
    def of(
        cls, archive: Archive, month: str, experiment: str | None, against: int | None = None
    ) -> "Month":
        """Check `month` (YYYY-MM) against the archive. The routine's experiment is the default."""
        first, last = clock.days_of_month(month)
        if last >= clock.today():
            raise NoSituationError(f"{month} is not over, so it has no situation report yet.")
        ((start, end, newest, flows),) = archive.rows(
            _RECORDS, first=first, last=last, against=against
        )
        if newest is None:
            held = f" Its records run from {start} to {end}." if start else ""
            raise NoSituationError(f"The archive has no rain or flow of {month}.{held}")
        if against is not None and (not flows or against == first.year):
            raise SettingsError(
                f"--against needs another year that has flows, from {start.year} to {end.year}."
            )
        years = np.datetime64(start, "Y"), np.datetime64(end, "Y") + 1
        dates = np.arange(*years, dtype="datetime64[D]")
        reference = reference_period(archive)
        return cls(first, last, newest, dates, reference, _experiment(archive, experiment), against)

    @property
    def experiment_name(self) -> str:
        """The experiment's name, or one that none has."""
        return self.experiment.name if self.experiment else ""

    @property
    def parameters(self) -> dict[str, SqlValue]:
        """What the queries call the month and its experiment."""
        return {
            "first": str(self.first),
            "last": str(self.last),
            "experiment": self.experiment_name,
        }

    @property
    def years(self) -> Integers:
        """The year of each of the `dates`."""
        return np.asarray(self.dates.astype("datetime64[Y]").astype(int) + 1970)

    @property
    def end(self) -> int:
        """How many of the `dates` there are up to the month's last."""
        return int((np.datetime64(self.last) - self.dates[0]).astype(int)) + 1

    @property
    def so_far(self) -> Mask:
        """The `dates` from January to this month, in every year."""
        months = self.dates.astype("datetime64[M]").astype(int) % 12 + 1
        return np.asarray(months <= self.first.month)

    def is_reference(self, years: Integers) -> Mask:
        """Which of those years count for a normal."""
        first, last = self.reference or (date.min.year, date.max.year)
        return (years >= first) & (years <= last)


def _experiment(archive: Archive, name: str | None) -> Experiment | None:
    if name:
        return find_experiment(archive, name)
    return stored_experiments(archive).get(routine_experiment(archive, None).name)
