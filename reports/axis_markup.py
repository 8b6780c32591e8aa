"""A chart's frame, grid and labels as SVG.

matplotlib still chooses and formats the ticks, but does not draw them. It makes five artists for
each tick and measures each label in a font that the browser will not use, which would triple
the time that a chart takes.
"""

from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from tage.reports.language import with_local_marks

_TICK, FONT = 3.5, 9.5  # points
_LETTER = 0.6 * FONT  # the width of one
TURNED = ' transform="rotate(-90)"'  # a text that reads upwards, whose x is then minus its y


class Scale(NamedTuple):
    """An axis: its title, and each tick's label after how far along it lies, from 0 to 1."""

    title: str
    ticks: list[tuple[float, str]]


def axis_markup(axes: Axes, height: float, *, ink: str, rule: str, grid: str) -> Markup:
    """The SVG that goes under the data, for a figure of that height at 72 dots to the inch."""
    left, bottom, right, top = axes.bbox.extents
    box = left, height - bottom, right, height - top
    across, up = (Scale(axis.get_label_text(), _ticks(axis)) for axis in (axes.xaxis, axes.yaxis))
    return frame_markup(box, axes.figure.bbox.width, across, up, ink=ink, rule=rule, grid=grid)


def frame_markup(
    box: tuple[float, float, float, float],
    width: float,
    across: Scale,
    up: Scale,
    *,
    ink: str,
    rule: str,
    grid: str,
) -> Markup:
    """The axes of a box (left, bottom, right, top), in a picture of that width."""
    left, bottom, right, top = box
    rules, grid_lines, texts = [f"M{left:.1f} {top:.1f}V{bottom:.1f}H{right:.1f}"], [], []
    along = _in_view(across.ticks)
    every = _label_step(along, right - left)
    for number, (share, label) in enumerate(along):
        x = left + share * (right - left)
        rules.append(f"M{x:.1f} {bottom:.1f}v{_TICK}")
        if number % every == 0:
            middle = min(x, width - _LETTER * len(label) / 2)
            texts.append(text_markup(middle, bottom + _TICK + 1.2 * FONT, label))
    widest = 0
    for share, label in _in_view(up.ticks):
        y, widest = bottom + share * (top - bottom), max(widest, len(label))
        rules.append(f"M{left:.1f} {y:.1f}h-{_TICK}")
        grid_lines.append(f"M{left:.1f} {y:.1f}H{right:.1f}")
        texts.append(text_markup(left - 2 * _TICK, y + 0.35 * FONT, label, "end"))
    beside = max(left - 4 * _TICK - _LETTER * widest, FONT)
    texts.append(text_markup((left + right) / 2, bottom + _TICK + 2.7 * FONT, across.title))
    texts.append(text_markup(-(top + bottom) / 2, beside, up.title, more=TURNED))
    return Markup(
        f'<g fill="none" stroke-width=".8"><path stroke="{grid}" d="{"".join(grid_lines)}"/>'
        f'<path stroke="{rule}" d="{"".join(rules)}"/></g>'
        f'<g fill="{ink}" font-size="{FONT}">{"".join(texts)}</g>'
    )


def text_markup(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    """An SVG text, escaped. `more` holds further attributes."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def _in_view(ticks: list[tuple[float, str]]) -> list[tuple[float, str]]:
    return [
        (share, with_local_marks(label) if set(label) <= set("0123456789.−-") else label)
        for share, label in ticks
        if -1e-6 <= share <= 1 + 1e-6
    ]


def _label_step(ticks: list[tuple[float, str]], length: float) -> int:
    """The smallest step from one labelled tick to the next at which no labels run together."""
    for step in range(1, len(ticks)):
        if all(
            abs(far - near) * length >= _LETTER * (len(one) + len(other) + 1) / 2
            for (near, one), (far, other) in pairwise(ticks[::step])
        ):
            return step
    return 1


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Each tick: how far along the axis it lies, and its label."""
    limits = axis.get_view_interval()
    values = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(list(values))
    start, end, *places = axis.get_transform().transform([*limits, *values])
    shares = [(place - start) / (end - start) for place in places]
    return list(zip(shares, labels, strict=True))
