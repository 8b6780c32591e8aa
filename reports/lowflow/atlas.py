"""The charts that set many basins side by side."""

from itertools import pairwise

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, MultipleLocator

from tage.archive.rows import Rows
from tage.core.arrays import Floats
from tage.reports.charts import BLUE, INK, MAP, WIDE, chart
from tage.reports.drawing import bars
from tage.reports.language import short, t
from tage.reports.maps import draw_countries, side_by_side
from tage.reports.pages import page_name

FEWEST_BASINS = 3  # an atlas needs this many basins with a position, or one more than this in all
_CLASSES = 4


@chart(MAP, legend_rows=2)
def trait_map(axes: Axes, basins: Rows, column: str) -> None:
    """Map the basins as dots that link to their pages, in classes of about equal numbers."""
    lon, lat, values = (basins.column(name).astype(float) for name in ("lon", "lat", column))
    located = ~np.isnan(lon + lat)
    lon, lat, values = side_by_side(lon[located]), lat[located], values[located]
    pages = np.array([page_name("basin", code) for code in basins.column("basin")[located]])
    draw_countries(axes, lon, lat)
    edges = _class_edges(values[~np.isnan(values)])
    classes = np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right"))
    labels = [f"< {short(edge)}" for edge in edges[:1]]
    labels += [t("from_to", first=short(low), last=short(high)) for low, high in pairwise(edges)]
    labels += [f"≥ {short(edges[-1])}" if len(edges) else t("all_basins"), t("undefined")]
    colours = [*matplotlib.colormaps["viridis"](np.linspace(1, 0.1, len(edges) + 1)), "white"]
    size = np.clip(2500 / len(lon), 6, 45)
    for number in sorted(set(classes), key=lambda number: (number < 0, number)):
        in_class = classes == number
        dots = axes.scatter(
            lon[in_class], lat[in_class], size, color=colours[number], ec=INK, lw=0.4
        )
        dots.set(label=labels[number], urls=list(pages[in_class]))


@chart(WIDE, legend_rows=0)
def horizon_histogram(axes: Axes, basins: Rows, target_period: int) -> None:
    """How many basins have their horizon between each lead and the next."""
    days = basins.column("hpum_days").astype(float)
    counts = np.bincount((days[~np.isnan(days)] // target_period).astype(int))
    bars(
        axes,
        target_period * (np.arange(len(counts)) + 0.5),
        counts,
        0.95 * target_period,
        color=BLUE,
    )
    axes.xaxis.set_major_locator(MultipleLocator(target_period * (1 + len(counts) // 20)))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlim=(0, None), xlabel=t("index_heading"), ylabel=t("basins_axis"))


def _class_edges(values: Floats) -> Floats:
    if not len(values):
        return values
    edges = np.unique(
        [float(f"{q:.2g}") for q in np.quantile(values, np.arange(1, _CLASSES) / _CLASSES)]
    )
    return np.asarray(edges[edges > values.min()])
