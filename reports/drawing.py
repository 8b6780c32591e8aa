"""Marks and axes that the charts of several methods draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.dates import MonthLocator, num2date
from matplotlib.scale import LogScale, ScaleBase, SymmetricalLogScale
from matplotlib.ticker import (
    FixedFormatter,
    FixedLocator,
    FuncFormatter,
    Locator,
    MaxNLocator,
    MultipleLocator,
)
from numpy.typing import ArrayLike, NDArray

from tage.reports.charts import BLUE, GREY, INK
from tage.reports.language import short_date

_FINE_STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]


def flow_axis(axes: Axes, flows: NDArray[Any], *, room_below: float) -> None:
    """Give the flows a logarithmic axis, which is linear near zero for a river that dries."""
    scale, limits, ticks = flow_scale(flows, room_below)
    axes.set_yscale(scale)
    axes.set_ylim(*limits)
    set_ticks(axes.yaxis, ticks)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda flow, _: f"{flow:g}"))


def flow_scale(
    flows: NDArray[Any], room_below: float
) -> tuple[ScaleBase, tuple[float, float], list[float]]:
    """The scale of `flow_axis`, with its limits and ticks."""
    flows = flows[np.isfinite(flows)]
    lowest, highest = flows.min(), max(flows.max(), 1e-3)
    scale: ScaleBase = LogScale(None)
    if dries := lowest < highest * 1e-4:
        linear = 10 ** np.ceil(np.log10(highest * 1e-4))
        scale = SymmetricalLogScale(None, linthresh=linear, linscale=0.5)
    transform = scale.get_transform()
    bottom, top = transform.transform([lowest, highest * 1.1])
    bottom, top = transform.inverted().transform([bottom - room_below * (top - bottom), top])
    steps = [1] if lowest < highest / 100 else [1, 2, 5] if lowest < highest / 8 else _FINE_STEPS
    ticks = np.outer(10.0 ** np.arange(-7, 5), steps).ravel()
    ticks = ticks[(ticks >= max(lowest * 0.8, highest * 1e-4)) & (ticks <= highest * 1.1)]
    return scale, (bottom, top), [0, *ticks] if dries else [*ticks]


def set_ticks(axis: Axis, places: ArrayLike, labels: Sequence[str] | None = None) -> None:
    """`axis.set_ticks`, without the cost of making artists that are never drawn."""
    axis.set_major_locator(FixedLocator(np.asarray(places).tolist()))
    if labels is not None:
        axis.set_major_formatter(FixedFormatter(labels))


def bars(
    axes: Axes, x: ArrayLike, top: ArrayLike, width: float, bottom: ArrayLike = 0, **style: Any
) -> None:
    """`axes.bar` as one artist, which is ten times faster. A NaN draws nothing."""
    x, bottom, top = np.broadcast_arrays(x, bottom, top)
    corners = [
        [x - width / 2, bottom],
        [x - width / 2, top],
        [x + width / 2, top],
        [x + width / 2, bottom],
    ]
    shapes = np.transpose(corners, (2, 0, 1))[~np.isnan(top + bottom)]
    collection = PolyCollection(list(shapes), lw=0, **style)
    if not bottom.any():
        collection.sticky_edges.y[:] = [0]
    axes.add_collection(collection)
    axes.autoscale_view()


def histogram(axes: Axes, values: NDArray[Any], bins: int, **style: Any) -> None:
    """Draw a histogram with bins of equal width."""
    counts, edges = np.histogram(values, bins)
    bars(axes, (edges[1:] + edges[:-1]) / 2, counts, 0.92 * (edges[1] - edges[0]), **style)


def boxes(
    axes: Axes, x: NDArray[Any], quantiles: ArrayLike, width: float, colour: str, label: str
) -> None:
    """Box plots, each from five quantiles."""
    lowest, low, median, high, highest = np.reshape(quantiles, (-1, 5)).T
    axes.vlines(x, lowest, highest, color=colour, lw=1.2)
    bars(axes, x, high, width, low, color=colour, label=label)
    axes.hlines(median, x - width / 2, x + width / 2, color=INK, lw=1.4)


def against_diagonal(axes: Axes, across: Sequence[float], up: Sequence[float]) -> None:
    """A dot for each pair of values, and the line on which they would be equal."""
    ends = [min(*across, *up), max(*across, *up)]
    axes.plot(ends, ends, color=GREY, lw=0.8)
    axes.plot(across, up, "o", ms=3.8, color=BLUE, alpha=0.65)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def month_axis(axes: Axes, every: int = 1) -> None:
    """Put a tick on the first day of every `every` months, labelled in the report's language."""
    _date_axis(axes, MonthLocator(interval=every))  # type: ignore[no-untyped-call]


def day_axis(axes: Axes, every: int = 1) -> None:
    """Put a tick at midnight every `every` days."""
    _date_axis(axes, MultipleLocator(every))


def day_numbers(times: NDArray[Any]) -> NDArray[np.float64]:
    """Convert dates or times to positions on an axis of dates, in days since 1970."""
    return np.asarray((times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"), float)


def _date_axis(axes: Axes, locator: Locator) -> None:
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda day, _: short_date(num2date(day))))  # type: ignore[no-untyped-call]
