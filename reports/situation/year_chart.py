"""The geometry of a river's year over its usual range, in days across and percent down."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tage.core.arrays import Floats
from tage.reports.bulletin.scales import FlowScale, HeadScale
from tage.reports.situation.month import Month

DAYS_ACROSS = 366
_WEEKS = np.linspace(0, DAYS_ACROSS - 1, 53).astype(int)  # where the usual range is worked out
_AROUND = np.arange(-7, 8)
_FEWEST_YEARS = 5  # for a usual range
_FEWEST_DAYS = 300  # of a year that may be among the worst
_LONGEST_JOINED = 100  # days between two readings of a well
_CLOSEST_TICKS = 17  # percent


@dataclass(frozen=True)
class YearChart:
    """SVG paths of the year so far, of `others` by year, and of the range of eight years in ten."""

    line: str
    others: dict[int, str]
    usual: str
    ticks: list[tuple[float, float]]

    @classmethod
    def of(cls, flows: Floats, month: Month, *, is_head: bool) -> Self | None:
        """From flows or heads on the month's `dates`, unless there is none in the year so far."""
        flows = (
            np.r_[_joined(flows[: month.end]), _joined(flows)[month.end :]] if is_head else flows
        )
        years, starts = np.unique(month.years, return_index=True)
        table = np.full((len(years), DAYS_ACROSS), np.nan)
        for row, of_year in zip(table, np.split(flows, starts[1:]), strict=True):
            row[: len(of_year)] = of_year
        by_year = dict(zip(years.tolist(), table, strict=True))
        now = by_year.pop(month.first.year)[: month.last.timetuple().tm_yday]
        if np.isnan(now).all():
            return None
        others = {year: by_year[year] for year in _compared(by_year, month.against)}
        weeks, low, high = _usual_range(table[month.is_reference(years)])
        drawn = np.concatenate([now, low, high, *others.values()])
        scale = HeadScale.around(drawn) if is_head else _scale(drawn, np.r_[now, high])
        edges = _points(weeks, low, scale) + _points(weeks, high, scale)[::-1]
        ticks: list[tuple[float, float]] = []
        for flow, place in scale.ticks():
            if all(abs(place - other) > _CLOSEST_TICKS for _, other in ticks):
                ticks.append((flow, place))
        lines = {year: _line(flows, scale) for year, flows in others.items()}
        return cls(_line(now, scale), lines, f"M{' '.join(edges)}z" if edges else "", ticks)


def _joined(heads: Floats) -> Floats:
    """With straight lines between readings, for drawing only."""
    days, read = np.arange(len(heads)), np.flatnonzero(~np.isnan(heads))
    if len(read) < 2:
        return heads
    gaps = np.r_[np.inf, np.diff(read), np.inf][np.searchsorted(read, days)]
    return np.where(gaps <= _LONGEST_JOINED, np.interp(days, read, heads[read]), heads)


def _compared(by_year: dict[int, Floats], against: int | None) -> list[int]:
    """The user's year, or else the two whose lowest quarter of days was lowest."""
    if against in by_year and not np.isnan(by_year[against]).all():
        return [against]
    known = {year: flows[~np.isnan(flows)] for year, flows in by_year.items()}
    lows = {
        year: (np.sort(flows)[len(flows) // 4], flows.mean())
        for year, flows in known.items()
        if len(flows) >= _FEWEST_DAYS
    }
    return sorted(lows, key=lambda year: lows[year])[:2]


def _usual_range(table: Floats) -> tuple[Floats, Floats, Floats]:
    """The weeks that have enough flows, with their 10 and 90 % quantiles."""
    days = (_WEEKS[:, np.newaxis] + _AROUND) % DAYS_ACROSS
    samples = np.sort(table[:, days].transpose(1, 0, 2).reshape(len(_WEEKS), -1))
    counts = (~np.isnan(samples)).sum(axis=1)
    rows = np.flatnonzero(counts >= _FEWEST_YEARS * (len(_AROUND) - 1))
    low, high = (samples[rows, (share * counts[rows]).astype(int)] for share in (0.1, 0.9))
    return _WEEKS[rows].astype(float), low, high


def _scale(drawn: Floats, to_show: Floats) -> FlowScale:
    """From the lowest flow drawn. The highest floods leave it at the top."""
    lowest = float(np.nanmin(drawn))
    top = max(float(np.nanquantile(to_show, 0.99)), 2 * lowest) or float(np.nanmax(drawn)) or 1.0
    if lowest < top / 3000:
        return FlowScale(-top / 10_000, top, top / 1000)
    return FlowScale(0.85 * lowest, top, 0)


def _points(days: Floats, flows: Floats, scale: FlowScale | HeadScale) -> list[str]:
    down = np.clip(scale.down(flows), -20, 120)
    return [f"{x:.0f},{y:.1f}" for x, y in zip(days.tolist(), down.tolist(), strict=True)]


def _line(flows: Floats, scale: FlowScale | HeadScale) -> str:
    known = np.flatnonzero(~np.isnan(flows))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return "".join(f"M{' '.join(_points(run.astype(float), flows[run], scale))}h0" for run in runs)
