"""Charts of lines, bars and dots, written straight as SVG.

A basin's page has 27, and matplotlib takes ten times as long to make and draw their artists.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Concatenate, Literal, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from tage.reports.axis_markup import FONT, TURNED, frame_markup, text_markup
from tage.reports.charts import GREY, GRID, INK, Arguments, Chart, phone_layout, plot_area
from tage.reports.sketch_axis import SketchAxis

Points = NDArray[Any]  # a row of x and y for each, with NaN where a line breaks
_POINTS_AN_INCH = 72
_UNSEEN = 0.3  # points by which a long line may be straightened
_KEY, _LETTER = 2 * FONT, 0.53 * FONT  # the widths of a legend's sample and of an average letter


class _Mark(NamedTuple):
    x: NDArray[Any]
    y: NDArray[Any]
    markup: Callable[[Points], str]
    label: str = ""
    sample: Literal["line", "dot", "patch"] = "line"
    # The axis on which the places are shares of the box, and not values.
    spanning: Literal["", "x", "y"] = ""


class Sketch:
    """A chart's marks, in the order in which they cover each other, and its two axes."""

    def __init__(self, *, is_for_phone: bool = False) -> None:
        self.is_for_phone = is_for_phone
        self.across, self.up = SketchAxis(), SketchAxis()
        self._marks: list[_Mark] = []

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        label: str = "",
        *,
        width: float = 1.5,
        dashed: bool = False,
        dots: float = 0,
        diamonds: bool = False,
    ) -> None:
        """A line, which a NaN breaks. `dots` is the size of a mark on each point."""

        def markup(points: Points) -> str:
            stroke = _stroke(points, colour, width, dashed=dashed) if width else ""
            return stroke + (_dots(points, colour, dots, diamonds=diamonds) if dots else "")

        self._marks.append(_Mark(*_floats(x, y), markup, label, "line" if width else "dot"))

    def segments(
        self,
        x: tuple[ArrayLike, ArrayLike],
        y: tuple[ArrayLike, ArrayLike],
        colour: str,
        width: float,
        label: str = "",
    ) -> None:
        """Straight strokes, each from its first x and y to its second."""
        self.line(*_apart([*x], [*y]), colour, label, width=width)

    def level(self, y: float, colour: str, width: float) -> None:
        """A line across the whole chart."""
        markup = partial(_stroke, colour=colour, width=width)
        self._marks.append(_Mark(*_floats([0, 1], y), markup, spanning="x"))

    def bars(
        self,
        x: NDArray[Any],
        top: ArrayLike,
        width: float,
        colour: str,
        label: str = "",
        bottom: ArrayLike = 0,
    ) -> None:
        """Bars centred on x. A NaN draws nothing."""
        corners = _rectangles(x - width / 2, x + width / 2, bottom, top)
        self._marks.append(_Mark(*corners, partial(_fill, colour=colour), label, "patch"))

    def strip(
        self, spans: NDArray[Any], heights: tuple[float, float], colour: str, label: str
    ) -> None:
        """Blocks from each start to its end, between two shares of the chart's height."""
        corners = _rectangles(spans[:, 0], spans[:, 1], *heights)
        markup = partial(_fill, colour=colour, more=f' stroke="{colour}" stroke-width="3"')
        self._marks.append(_Mark(*corners, markup, label, "patch", spanning="y"))

    def band(self, x: NDArray[Any], low: NDArray[Any], high: NDArray[Any], colour: str) -> None:
        """A pale area between two lines."""
        corners = _apart([x[:-1], x[1:], x[1:], x[:-1]], [low[:-1], low[1:], high[1:], high[:-1]])
        self._marks.append(_Mark(*corners, partial(_fill, colour=colour, more=' opacity=".35"')))

    def text(
        self, x: float, y: float, text: str, *, turned: bool = False, is_aside: bool = False
    ) -> None:
        """Words that stand on a point, in bold or else as a small grey aside."""
        style = f' fill="{GREY}" font-size="8"' if is_aside else ' font-weight="700"'

        def markup(points: Points) -> str:
            ((across, up),) = points
            if turned:
                return text_markup(2 - up, across + 0.3 * FONT, text, "start", style + TURNED)
            return "".join(
                text_markup(across, up - 2 - row * FONT, words, more=style)
                for row, words in reversed([*enumerate(reversed(text.split("\n")))])
            )

        self._marks.append(_Mark(*_floats([x], y), markup))

    @property
    def labels(self) -> list[str]:
        """What the legend names."""
        return [mark.label for mark in self._marks if mark.label]

    def svg(self, size: tuple[float, float], legend_rows: int) -> Markup:
        """The chart at a size in inches."""
        width, height = (_POINTS_AN_INCH * inches for inches in size)
        left, under, wide, tall = np.multiply(plot_area(size, legend_rows), [width, height] * 2)
        bottom = height - under
        self.across.fit(np.concatenate([[], *(m.x for m in self._marks if m.spanning != "x")]))
        self.up.fit(np.concatenate([[], *(m.y for m in self._marks if m.spanning != "y")]))
        self.up.intervals = min(self.up.intervals, int(tall / (2 * FONT)))
        parts = []
        for mark in self._marks:
            x = mark.x if mark.spanning == "x" else self.across.shares(mark.x)
            y = mark.y if mark.spanning == "y" else self.up.shares(mark.y)
            parts.append(mark.markup(np.column_stack([left + x * wide, bottom - y * tall])))
        if legend_rows:  # a phone has no margin to spare
            parts += self._legend(left - 0.2 * wide * self.is_for_phone, bottom - tall, legend_rows)
        box, scales = (left, bottom, left + wide, bottom - tall), (self.across, self.up)
        across, up = (axis.scale() for axis in scales)
        frame = frame_markup(box, width, across, up, ink=INK, rule=GREY, grid=GRID)
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
            f'viewBox="0 0 {width:g} {height:g}">{frame}<g fill="{INK}" font-size="{FONT}" '
            f'stroke-linejoin="round">{"".join(parts)}</g></svg>'
        )

    def _legend(self, left: float, bottom: float, rows: int) -> list[str]:
        named, parts = [mark for mark in self._marks if mark.label], []
        x = left + 0.4 * FONT
        for start in range(0, len(named), rows):
            column = named[start : start + rows]
            for row, mark in enumerate(column):
                y = bottom - FONT * (1 + 1.5 * (min(rows, len(named)) - 1 - row))
                parts.append(mark.markup(_sample(mark) + np.array([x, y])))
                parts.append(text_markup(x + 1.4 * _KEY, y + 0.35 * FONT, mark.label, "start"))
            x += 2.4 * _KEY + _LETTER * max(len(mark.label) for mark in column)
        return parts


def sketch(
    size: tuple[float, float], *, legend_rows: int = 1
) -> Callable[[Callable[Concatenate[Sketch, Arguments], None]], Callable[Arguments, Markup]]:
    """Turn a function that draws on a sketch into one that returns SVG, as `chart` does."""

    def decorate(
        draw: Callable[Concatenate[Sketch, Arguments], None],
    ) -> Callable[Arguments, Markup]:
        @wraps(draw)
        def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Markup:
            def for_phone() -> Markup:
                draw(narrow := Sketch(is_for_phone=True), *args, **kwargs)
                return narrow.svg(*phone_layout(narrow.labels))

            draw(wide := Sketch(), *args, **kwargs)
            drawn = Chart(wide.svg(size, legend_rows))
            drawn.for_phone = for_phone
            return drawn

        return render

    return decorate


def _floats(x: ArrayLike, y: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    across, up = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    return across, up


def _apart(x: list[ArrayLike], y: list[ArrayLike]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Shapes with those corners, as one line that breaks after each. A NaN drops its shape."""
    corners = np.array(np.broadcast_arrays(*x, *y), float)
    across, up = np.split(corners[:, np.isfinite(corners).all(axis=0)], 2)
    gaps = np.full(across.shape[1], np.nan)
    return np.vstack([across, gaps]).T.ravel(), np.vstack([up, gaps]).T.ravel()


def _rectangles(
    left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike
) -> tuple[NDArray[Any], NDArray[Any]]:
    return _apart([left, left, right, right], [bottom, top, top, bottom])


def _sample(mark: _Mark) -> Points:
    """What stands for a mark in the legend."""
    if mark.sample == "patch":
        return np.column_stack(_rectangles([0], _KEY, -0.35 * FONT, 0.35 * FONT))
    return np.array([[_KEY / 2, 0]] if mark.sample == "dot" else [[0, 0], [_KEY, 0]])


def _outline(points: Points) -> str:
    """The data of an SVG path, in whole tenths of a point, which are quick to write."""
    known = np.asarray(np.isfinite(points).all(axis=1))
    starts = (known & ~np.append(False, known[:-1]))[known]
    ends = np.flatnonzero(starts)[1:] * 2
    tenths = np.rint(10 * points[known]).astype(int).ravel().tolist()
    runs = zip([0, *ends], [*ends, len(tenths)], strict=True)
    return "".join("M" + " ".join(map(str, tenths[a:b])) for a, b in runs if b > a)


def _path(points: Points, attributes: str) -> str:
    return f'<path transform="scale(.1)" {attributes} d="{_outline(points)}"/>'


def _stroke(points: Points, colour: str, width: float, *, dashed: bool = False) -> str:
    path = Path(points)
    if path.should_simplify:
        path.simplify_threshold = _UNSEEN
        simple = path.cleaned(remove_nans=True, simplify=True)
        codes = np.asarray(simple.codes)[:-1]  # the last only says stop
        breaks = np.flatnonzero(codes == Path.MOVETO)
        points = np.insert(np.asarray(simple.vertices)[:-1], breaks, np.nan, axis=0)
    dashes = f' stroke-dasharray="{37 * width:g} {16 * width:g}"' * dashed
    return _path(points, f'fill="none" stroke="{colour}" stroke-width="{10 * width:g}"{dashes}')


def _fill(points: Points, colour: str, more: str = "") -> str:
    return _path(points, f'fill="{colour}"{more}')


def _dots(points: Points, colour: str, size: float, *, diamonds: bool) -> str:
    if diamonds:
        reach = round(0.6 * size, 1)
        shape = f"m-{reach} 0l{reach} {reach} {reach} -{reach} -{reach} -{reach}z"
    else:
        shape = f"m{-size / 2} 0a1 1 0 0 0 {size} 0a1 1 0 0 0 {-size} 0"
    known = points[np.isfinite(points).all(axis=1)].tolist()
    outline = "".join(f"M{x:.1f} {y:.1f}{shape}" for x, y in known)
    return f'<path fill="{colour}" d="{outline}"/>'
