"""The geometry of a reservoir's chart, in percent of its frame, as for a river's."""

from dataclasses import dataclass
from datetime import date

from tage.reports.bulletin.gathering import Row


@dataclass(frozen=True)
class StorageFan:
    """A reservoir's forecast storage, in a frame that runs from empty to full.

    `days` are rows of the view `reservoir_outlook`.
    """

    reservoir: Row
    issue: date
    days: list[Row]

    def across(self, day: date) -> float:
        """How far a day lies from the left of the frame."""
        return 100 * (day - self.issue).days / len(self.days)

    @property
    def months(self) -> list[date]:
        """The first days of months that have room for a label."""
        dates = (row["date"] for row in self.days)
        return [day for day in dates if day.day == 1 and 3 < self.across(day) < 94]

    def line(self, quantile: str) -> str:
        """An SVG path of one quantile, starting from the measured storage."""
        return f"M{' '.join(self._points(quantile))}"

    def band(self, low: str, high: str) -> str:
        """An SVG path around the days between two quantiles."""
        return f"M{' '.join(self._points(low) + self._points(high)[::-1])}z"

    def _points(self, quantile: str) -> list[str]:
        stored = [(self.issue, self.reservoir["storage_m3"])]
        stored += [(row["date"], row[f"{quantile}_m3"]) for row in self.days]
        full = self.reservoir["capacity_m3"]
        return [f"{self.across(day):.1f},{100 * (1 - m3 / full):.1f}" for day, m3 in stored]
