"""The style that all charts share, and their conversion to inline SVG."""

import io
import math
import re
import warnings
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from tage.reports.axis_markup import axis_markup

Arguments = ParamSpec("Arguments")

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY, GRID = "#1d2733", "#6b7683", "#e3e7ec"
SERIES = ORANGE, BLUE, "#009e73", "#cc79a7", INK, SKY, VERMILION

WIDE, HALF, SMALL, MAP = (9.0, 2.9), (4.6, 2.8), (3.6, 2.3), (3.5, 4.0)  # inches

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
_LEGEND_HEIGHT = 0.24
_PHONE = 4.0, 2.7  # inches without the legend. On a screen of 360 px, its text is 11 px high
_PHONE_LEGEND_LETTERS = 20  # the longest label of which two fit side by side
_DIVERGING = [to_hex(colour) for colour in matplotlib.colormaps["RdBu"](range(256)).tolist()]


class _TicklessAxes(Axes):
    """Axes that skip setting up their ticks, which `axis_markup` draws. That halves the set-up."""

    def clear(self) -> None:
        for axis in self.xaxis, self.yaxis:
            axis.set_clip_path = _do_nothing  # type: ignore[method-assign]
        super().clear()

    def grid(self, *_: object, **__: object) -> None:
        pass

    def tick_params(self, *_: object, **__: object) -> None:
        pass


def _do_nothing(*_: object, **__: object) -> None:
    pass


class Chart(Markup):
    """A chart's SVG. `for_phone` draws it again narrow, with its text at full size."""

    for_phone: Callable[[], Markup]


def is_for_phone(axes: Axes) -> bool:
    """Whether these are the axes of a chart's narrow drawing."""
    return bool(axes.figure.bbox.width == 72 * _PHONE[0])


def chart(
    size: tuple[float, float], *, legend_rows: int = 1
) -> Callable[[Callable[Concatenate[Axes, Arguments], None]], Callable[Arguments, Markup]]:
    """Turn a function that draws on axes into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Axes, Arguments], None]) -> Callable[Arguments, Markup]:
        @wraps(draw)
        def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Markup:
            def draw_on(axes: Axes) -> None:
                draw(axes, *args, **kwargs)

            svg, labels = _drawn(draw_on, size, legend_rows)
            drawn = Chart(svg)
            drawn.for_phone = partial(_for_phone, draw_on, labels)
            return drawn

        return render

    return decorate


def _drawn(
    draw: Callable[[Axes], None], size: tuple[float, float], legend_rows: int
) -> tuple[Markup, list[str]]:
    """The SVG, and the labels in its legend."""
    with matplotlib.rc_context(_style()):
        figure = Figure(figsize=size, dpi=72, frameon=False)
        axes = figure.add_axes(_TicklessAxes(figure, plot_area(size, legend_rows)))
        axes.set_axis_off()  # `axis_markup` draws them
        draw(axes)
        labels = axes.get_legend_handles_labels()[1] if legend_rows else []
        if labels:
            corner = -0.2 if is_for_phone(axes) else 0, 1  # a phone has no margin to spare
            columns = math.ceil(len(labels) / legend_rows)
            axes.legend(loc="lower left", bbox_to_anchor=corner, ncols=columns, borderaxespad=0)
        return _svg(figure, axes), labels


def _for_phone(draw: Callable[[Axes], None], labels: list[str]) -> Markup:
    return _drawn(draw, *phone_layout(labels))[0]


def phone_layout(labels: list[str]) -> tuple[tuple[float, float], int]:
    """The size of a chart's narrow drawing, and the number of rows that its legend needs."""
    columns = 2 if all(len(label) <= _PHONE_LEGEND_LETTERS for label in labels) else 1
    rows, (width, height) = math.ceil(len(labels) / columns), _PHONE
    return (width, height + rows * _LEGEND_HEIGHT), rows


def diverging_colours(value: float, limit: float) -> tuple[str, str]:
    """Background and text colours on a red-to-blue scale from −limit to limit."""
    share = min(max(value / limit, -1), 1)
    background = _DIVERGING[int((0.5 + 0.42 * share) * len(_DIVERGING))]
    return background, "#ffffff" if abs(share) > 0.7 else INK


def _style() -> dict[Any, Any]:
    """TAGE's style, plus matplotlib's default for each setting that the user has changed."""
    ours, defaults = dict.items(matplotlib.rcParams), dict(dict.items(matplotlib.rcParamsDefault))
    return {
        key: defaults[key] for key, value in ours if value != defaults[key] and "backend" not in key
    } | _STYLE


def plot_area(size: tuple[float, float], legend_rows: int) -> tuple[float, float, float, float]:
    """The left, bottom, width and height of the data's box, as shares of the chart."""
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
    frame = axis_markup(axes, figure.bbox.height, ink=INK, rule=GREY, grid=GRID)
    svg = svg.replace("<g>", f"{frame}<g>", 1)
    return Markup(re.sub(r"\s*\n\s*", " ", svg))
