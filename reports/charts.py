"""The look of every chart, and its passage to inline SVG."""

import io
import math
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.dates import MonthLocator, num2date
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import NDArray

from tage.reports.language import short_date, with_local_marks

Arguments = ParamSpec("Arguments")

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY = "#1d2733", "#6b7683"
SERIES = ORANGE, BLUE, "#009e73", "#cc79a7", INK, SKY, VERMILION

WIDE, TALL, HALF, SMALL = (9.0, 2.9), (9.0, 4.0), (4.6, 2.8), (3.6, 2.3)  # inches

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tage",
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e3e7ec",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "path.simplify_threshold": 0.3,
    "date.converter": "concise",
}
# Fixed margins in inches (left, bottom, right, top): a layout engine doubles the drawing time.
_MARGINS = 0.72, 0.48, 0.12, 0.1
_FINE_STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]
_LEGEND_HEIGHT = 0.24


def chart(
    size: tuple[float, float], *, legend_rows: int = 1
) -> Callable[[Callable[Concatenate[Axes, Arguments], None]], Callable[Arguments, Markup]]:
    """Turn a function that draws on axes into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, Markup]:
        @wraps(draw)
        def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Markup:
            with matplotlib.rc_context():
                matplotlib.rcdefaults()
                matplotlib.rcParams.update(_STYLE)
                figure = Figure(figsize=size)
                axes = figure.add_axes(_plot_area(size, legend_rows))
                draw(axes, *args, **kwargs)
                if entries := len(axes.get_legend_handles_labels()[0]) * bool(legend_rows):
                    columns = math.ceil(entries / legend_rows)
                    axes.legend(
                        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0
                    )
                return _svg(figure)

        return render

    return decorate


def diverging_colours(value: float, limit: float) -> tuple[str, str]:
    """Background and text colours on a red-to-blue scale from −limit to limit."""
    share = min(max(value / limit, -1), 1)
    background = to_hex(matplotlib.colormaps["RdBu"](0.5 + 0.42 * share))
    return background, "#ffffff" if abs(share) > 0.7 else INK


def flow_axis(axes: Axes, flows: NDArray[Any], *, room_below: float) -> None:
    """Logarithmic, but linear near zero for a river that dries."""
    lowest, highest = np.nanmin(flows), max(np.nanmax(flows), 1e-3)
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
    axes.set_yticks([0, *ticks] if lowest < highest * 1e-4 else ticks)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda flow, _: f"{flow:g}"))
    axes.yaxis.set_minor_locator(NullLocator())


def month_axis(axes: Axes) -> None:
    """Ticks on the first of each month, in the report's language."""
    axes.xaxis.set_major_locator(MonthLocator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(FuncFormatter(lambda day, _: short_date(num2date(day))))  # type: ignore[no-untyped-call]


def _plot_area(size: tuple[float, float], legend_rows: int) -> tuple[float, float, float, float]:
    (width, height), (left, bottom, right, top) = size, _MARGINS
    top += legend_rows * _LEGEND_HEIGHT
    return left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height


def _svg(figure: Figure) -> Markup:
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    # Text stays text, so a letter that matplotlib's font lacks is the browser's to draw.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(buffer, format="svg", metadata=no_metadata, transparent=True)
    svg = buffer.getvalue()
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # the same ids would recur in every chart
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg)  # take the page's font
    svg = re.sub(r"(?<=>)[\d.−]+(?=</text>)", lambda tick: with_local_marks(tick[0]), svg)
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
