"""The look of every chart, and its passage to inline SVG."""

import io
import math
import re
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.dates import MonthLocator, num2date
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter, Locator, MultipleLocator
from numpy.typing import ArrayLike, NDArray

from tage.reports.axis_markup import BareAxes, axis_markup
from tage.reports.language import short_date

Arguments = ParamSpec("Arguments")

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY = "#1d2733", "#6b7683"
SERIES = ORANGE, BLUE, "#009e73", "#cc79a7", INK, SKY, VERMILION

WIDE, TALL, HALF, SMALL, MAP = (9.0, 2.9), (9.0, 4.0), (4.6, 2.8), (3.6, 2.3), (3.5, 4.0)  # inches

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tage",
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": INK,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 12),
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "path.simplify_threshold": 0.3,
    "date.converter": "concise",
}
# Fixed margins in inches (left, bottom, right, top): a layout engine doubles the drawing time.
_MARGINS = 0.72, 0.48, 0.12, 0.1
_FINE_STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]
_LEGEND_HEIGHT = 0.24
_DIVERGING = matplotlib.colormaps["RdBu"]


def chart(
    size: tuple[float, float], *, legend_rows: int = 1
) -> Callable[[Callable[Concatenate[Axes, Arguments], None]], Callable[Arguments, Markup]]:
    """Turn a function that draws on axes into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, Markup]:
        @wraps(draw)
        def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Markup:
            with matplotlib.rc_context(_style()):
                figure = Figure(figsize=size, dpi=72, frameon=False)
                axes = figure.add_axes(_plot_area(size, legend_rows), axes_class=BareAxes)
                axes.set_axis_off()  # `axis_markup` draws them
                draw(axes, *args, **kwargs)
                if entries := len(axes.get_legend_handles_labels()[0]) * bool(legend_rows):
                    columns = math.ceil(entries / legend_rows)
                    axes.legend(
                        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0
                    )
                return _svg(figure, axes)

        return render

    return decorate


def diverging_colours(value: float, limit: float) -> tuple[str, str]:
    """Background and text colours on a red-to-blue scale from −limit to limit."""
    share = min(max(value / limit, -1), 1)
    background = to_hex(_DIVERGING(0.5 + 0.42 * share))
    return background, "#ffffff" if abs(share) > 0.7 else INK


def flow_axis(axes: Axes, flows: NDArray[Any], *, room_below: float) -> None:
    """Logarithmic, but linear near zero for a river that dries."""
    flows = flows[np.isfinite(flows)]
    lowest, highest = flows.min(), max(flows.max(), 1e-3)
    if lowest < highest * 1e-4:
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(highest * 1e-4)), linscale=0.5)
    else:
        axes.set_yscale("log")
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform([lowest, highest * 1.1])
    axes.set_ylim(*scale.inverted().transform([bottom - room_below * (top - bottom), top]))
    steps = [1] if lowest < highest / 100 else [1, 2, 5] if lowest < highest / 8 else _FINE_STEPS
    ticks = np.outer(10.0 ** np.arange(-7, 5), steps).ravel()
    ticks = ticks[(ticks >= max(lowest * 0.8, highest * 1e-4)) & (ticks <= highest * 1.1)]
    set_ticks(axes.yaxis, [0, *ticks] if lowest < highest * 1e-4 else ticks)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda flow, _: f"{flow:g}"))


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
    """Counts in equal bins."""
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


def month_axis(axes: Axes, every: int = 1) -> None:
    """Ticks on the first of every so many months, in the report's language."""
    _date_axis(axes, MonthLocator(interval=every))  # type: ignore[no-untyped-call]


def day_axis(axes: Axes, every: int = 1) -> None:
    """Ticks at midnight, every so many days."""
    _date_axis(axes, MultipleLocator(every))


def day_numbers(times: NDArray[Any]) -> NDArray[np.float64]:
    """Dates or times as positions on such an axis."""
    return np.asarray((times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"), float)


def _date_axis(axes: Axes, locator: Locator) -> None:
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda day, _: short_date(num2date(day))))  # type: ignore[no-untyped-call]


def _style() -> dict[Any, Any]:
    """TAGE's style, and the default for whatever the user's own settings have changed."""
    ours, defaults = dict.items(matplotlib.rcParams), dict(dict.items(matplotlib.rcParamsDefault))
    return {
        key: defaults[key] for key, value in ours if value != defaults[key] and "backend" not in key
    } | _STYLE


def _plot_area(size: tuple[float, float], legend_rows: int) -> tuple[float, float, float, float]:
    (width, height), (left, bottom, right, top) = size, _MARGINS
    top += legend_rows * _LEGEND_HEIGHT
    return left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height


def _svg(figure: Figure, axes: Axes) -> Markup:
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    # Text stays text, so a letter that matplotlib's font lacks is the browser's to draw.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        FigureCanvasSVG(figure).print_svg(buffer, metadata=no_metadata)  # type: ignore[no-untyped-call]
    svg = buffer.getvalue()
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # the same ids would recur in every chart
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg)  # take the page's font
    svg = svg.replace(' target="_blank"', "")
    frame = axis_markup(axes, figure.bbox.height, ink=INK, rule=GREY, grid="#e3e7ec")
    svg = svg.replace("<g>", f"{frame}<g>", 1)
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
