"""The charts of analogue forecasts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from tage.archive.rows import Rows
from tage.core.arrays import Floats
from tage.loaders.grids import Mesh
from tage.reports.charts import BLUE, INK, SKY, VERMILION, WIDE, chart
from tage.reports.drawing import bars, day_axis, day_numbers
from tage.reports.language import t
from tage.reports.maps import draw_countries, mark_basins


@chart(WIDE)
def quantiles(axes: Axes, days: Rows) -> None:
    """The three quantiles of each day, and the rain that fell where it is known."""
    dates = day_numbers(days.column("date"))
    low, middle, high = (days.column(f"q{level}_mm") for level in (20, 60, 90))
    bars(axes, dates, high, 0.7, low, color=SKY, label=t("analogue_range"))
    axes.hlines(middle, dates - 0.35, dates + 0.35, color=BLUE, lw=2.5, label=t("analogue_middle"))
    if not np.isnan(observed := days.column("precip_mm").astype(float)).all():
        axes.plot(dates, observed, "o", color=INK, ms=5, label=t("observed"), clip_on=False)
    day_axis(axes, 1 + len(dates) // 10)
    axes.set(
        xlim=(dates[0] - 0.7, dates[-1] + 0.7),
        ylim=(0, max(axes.get_ylim()[1], 1)),
        ylabel=t("rain_mm"),
    )


@chart((9.0, 4.6))
def window(axes: Axes, mesh: Mesh, edges: Sequence[int], basins: Rows) -> None:
    """The grid's points, the window compared, and the basins."""
    lon, lat = np.meshgrid(mesh.lon, mesh.lat)
    draw_countries(axes, lon.ravel(), lat.ravel())
    axes.plot(lon.ravel(), lat.ravel(), ".", ms=2.5, color=INK, label=t("grid_points"))
    (south, north), (west, east) = mesh.lat[list(edges[:2])], mesh.lon[list(edges[2:])]
    style = {"fc": (BLUE, 0.15), "ec": BLUE, "lw": 2, "label": t("window")}
    axes.add_patch(Rectangle((west, south), east - west, north - south, **style))  # type: ignore[arg-type]
    mark_basins(axes, basins, float(mesh.lon.mean()), VERMILION)


@chart((4.6, 3.1), legend_rows=0)
def field(axes: Axes, mesh: Mesh, points: Floats, extremes: tuple[float, float]) -> None:
    """Draw a field's contours. Maps that are given the same `extremes` have the same levels."""
    levels = MaxNLocator(12).tick_values(*extremes)
    values = np.reshape(points, mesh.shape)
    axes.contourf(mesh.lon, mesh.lat, values, levels, cmap="RdBu_r", alpha=0.7)
    lines = axes.contour(mesh.lon, mesh.lat, values, levels[::2], colors=INK, linewidths=0.6)
    draw_countries(axes, mesh.lon[[0, -1]], mesh.lat[[0, -1]], land=False)
    axes.clabel(lines, fontsize=8.5, fmt="%g")
