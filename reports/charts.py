"""The look of every chart, and its passage to inline SVG."""

import io
import re
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY = "#1d2733", "#6b7683"
SERIES = ORANGE, BLUE, "#009e73", "#cc79a7", INK, SKY, VERMILION

WIDE, HALF, SMALL = (9.0, 2.9), (4.6, 2.8), (3.6, 2.3)  # inches

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tage",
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
_LEGEND_HEIGHT = 0.24


def chart(
    size: tuple[float, float], *, legend: bool = True
) -> Callable[[Callable[Concatenate[Axes, Arguments], None]], Callable[Arguments, Markup]]:
    """Turn a function that draws on axes into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, Markup]:
        @wraps(draw)
        def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Markup:
            with matplotlib.rc_context():
                matplotlib.rcdefaults()
                matplotlib.rcParams.update(_STYLE)
                figure = Figure(figsize=size)
                axes = figure.add_axes(_plot_area(size, legend))
                draw(axes, *args, **kwargs)
                if legend and axes.get_legend_handles_labels()[0]:
                    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=6, borderaxespad=0)
                return _svg(figure)

        return render

    return decorate


def diverging_colours(value: float, limit: float) -> tuple[str, str]:
    """Background and text colours on a red-to-blue scale from −limit to limit."""
    share = min(max(value / limit, -1), 1)
    background = to_hex(matplotlib.colormaps["RdBu"](0.5 + 0.42 * share))
    return background, "#ffffff" if abs(share) > 0.7 else INK


def _plot_area(size: tuple[float, float], legend: bool) -> tuple[float, float, float, float]:
    (width, height), (left, bottom, right, top) = size, _MARGINS
    top += legend * _LEGEND_HEIGHT
    return left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height


def _svg(figure: Figure) -> Markup:
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(buffer, format="svg", metadata=no_metadata, transparent=True)
    svg = buffer.getvalue()
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # the same ids would recur in every chart
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg)  # take the page's font
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
