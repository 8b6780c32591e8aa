"""The axes of a sketch: their limits, their ticks, and where a value lies along them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from tage.reports.axis_markup import Scale
from tage.reports.drawing import day_numbers, flow_scale
from tage.reports.language import short_date

_MARGIN = 0.05  # of the data's span, beyond each end
_YEAR_STEPS = 1, 2, 4, 5, 10, 20, 50, 100
_MONTHLY_UNDER = 800  # days


@dataclass
class SketchAxis:
    """An axis. Limits that are None fit the data, and ticks that are None are round numbers."""

    title: str = ""
    low: float | None = None
    high: float | None = None
    ticks: Sequence[float] | None = None
    labels: Sequence[str] | None = None
    intervals: int = 9  # the most between round ticks
    whole: bool = False
    steps: Sequence[float] | None = (1, 2, 2.5, 5, 10)
    stretch: Callable[[NDArray[Any]], NDArray[Any]] = field(default=np.asarray, repr=False)

    def fit(self, values: NDArray[Any]) -> None:
        """Settle the limits that were left open."""
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0, 0)
        margin = _MARGIN * ((high - low) or abs(high) or 1)
        self.low = low - margin if self.low is None else self.low
        self.high = high + margin if self.high is None else self.high

    def shares(self, values: ArrayLike) -> NDArray[Any]:
        """How far along the axis the values lie, from 0 to 1."""
        low, high = self.stretch(np.array([self.low, self.high], float))
        return np.asarray((self.stretch(np.asarray(values, float)) - low) / (high - low))

    def scale(self) -> Scale:
        """The title and the ticks, for the frame."""
        ticks = self.ticks
        if ticks is None:
            locator = MaxNLocator(self.intervals, steps=self.steps, integer=self.whole)
            ticks = [*locator.tick_values(self.low or 0, self.high or 0)]
        labels = self.labels or _numerals(ticks)
        return Scale(self.title, list(zip(self.shares(ticks).tolist(), labels, strict=True)))


def of_flows(title: str, flows: NDArray[Any], room_below: float) -> SketchAxis:
    """A logarithmic axis, which is linear near zero for a river that dries."""
    scale, limits, ticks = flow_scale(flows, room_below)
    labels = [f"{flow:g}" for flow in ticks]
    return SketchAxis(title, *limits, ticks, labels, stretch=scale.get_transform().transform)


def of_dates(dates: NDArray[Any]) -> SketchAxis:
    """An axis of `day_numbers` over consecutive dates, marked by months or by years."""
    if len(dates) < _MONTHLY_UNDER:
        marked = dates[dates == dates.astype("datetime64[M]")]
        labels = [short_date(day) for day in marked.tolist()]
    else:
        first, last = (day.year for day in dates[[0, -1]].tolist())
        step = next((step for step in _YEAR_STEPS if last - first <= 10 * step), 200)
        labels = [f"{year:04}" for year in range(first, last + 1) if year % step == 0]
        marked = np.array(labels, "datetime64[D]")
    start, end = day_numbers(dates[[0, -1]])
    return SketchAxis("", start, end + 0.5, [*day_numbers(marked)], labels)


def _numerals(ticks: Sequence[float]) -> list[str]:
    """The ticks, all with as many decimals as any of them needs."""
    decimals = max((len(f"{tick:.9f}".rstrip("0").partition(".")[2]) for tick in ticks), default=0)
    return [f"{tick:z.{decimals}f}" for tick in ticks]
