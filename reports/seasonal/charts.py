"""The charts of a seasonal search."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from tage.archive.rows import Rows
from tage.core.arrays import Floats
from tage.loaders.grids import Mesh
from tage.reports.charts import BLUE, GREY, HALF, INK, ORANGE, SKY, VERMILION, WIDE, chart
from tage.reports.drawing import against_diagonal, histogram
from tage.reports.language import t
from tage.reports.maps import draw_countries


@chart(WIDE)
def against_chance(axes: Axes, shuffles: Rows, winner: float) -> None:
    """A histogram of the best NSEg of each search on shuffled years, with the real winner's."""
    histogram(axes, shuffles.column("nse_g"), 30, color=SKY, label=t("shuffled_winners"))
    axes.axvline(winner, color=VERMILION, lw=2.5, label=t("winner"))
    axes.set(xlabel="NSEg", ylabel=t("searches_axis"))


@chart(WIDE)
def series(axes: Axes, results: Rows, unit: str) -> None:
    """Each year's observation and the winner's value, within its band."""
    years, tests = results.column("year"), results.where(sample="test")
    band = results.column("low_90"), results.column("high_90")
    axes.fill_between(years, *band, color=SKY, alpha=0.35, lw=0, label=t("band_90"))
    axes.plot(years, results.column("fitted"), color=BLUE, label=t("modelled"))
    axes.plot(years, results.column("observed"), "o", ms=4, color=INK, label=t("observed"))
    if not np.isnan(nested := results.column("nested").astype(float)).all():
        axes.plot(years, nested, "x", ms=5, color=GREY, label=t("unseen_year"))
    if tests:
        axes.plot(
            tests.column("year"), tests.column("observed"), "D", color=ORANGE, label=t("test_year")
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set(ylabel=unit[:30])


@chart((9.0, 4.6))
def zones(axes: Axes, mesh: Mesh, best: Rows) -> None:
    """The zones of the best models, the winner's on top."""
    draw_countries(axes, mesh.lon[[0, -1]], mesh.lat[[0, -1]])
    first_of_zone = {row["zone"]: row for row in reversed(list(best))}
    for position, row in enumerate(sorted(first_of_zone.values(), key=lambda row: row["rank"])):
        colour, label = (
            (VERMILION, t("winner"))
            if position == 0
            else (BLUE, t("other_zones") * (position == 1))
        )
        size = row["east"] - row["west"], row["north"] - row["south"]
        frame = Rectangle((row["west"], row["south"]), *size, fc=(colour, 0.1), ec=colour)
        frame.set(label=label, lw=1.2 if position else 2.5, zorder=3 - position / 10)
        axes.add_patch(frame)
        corner = 3 + 13 * (position % 4), -12
        axes.annotate(
            row["rank"],
            (row["west"], row["north"]),
            corner,
            textcoords="offset points",
            color=colour,
            weight="bold",
        )


@chart(HALF, legend_rows=0)
def stability(axes: Axes, winner: Mapping[str, Any]) -> None:
    """The coefficients fitted on one sample against those on the other."""
    against_diagonal(axes, winner["coefficients_a"], winner["coefficients_b"])
    axes.set(xlabel=t("on_sample", sample="A"), ylabel=t("on_sample", sample="B"))


@chart(HALF, legend_rows=0)
def errors(axes: Axes, results: Rows, spread: float) -> None:
    """The cumulative distribution of the errors in cross-validation, against a normal law."""
    errors = np.sort(results.column("crossed").astype(float) - results.column("observed"))
    errors, shares = errors[~np.isnan(errors)], np.linspace(0.005, 0.995, 100)
    axes.plot([spread * NormalDist().inv_cdf(share) for share in shares], 100 * shares, color=GREY)
    axes.plot(errors, 100 * (np.arange(len(errors)) + 0.5) / len(errors), "o", ms=3.5, color=BLUE)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set(xlabel=t("seasonal_error_axis"), ylabel=t("seasonal_share_axis"))


@chart((4.6, 3.1), legend_rows=0)
def coefficients(axes: Axes, mesh: Mesh, weights: Floats, limit: float) -> None:
    """Map one month's weights [lat, lon], framed on the cells whose weight is not zero."""
    rows, columns = np.nonzero(weights) if weights.any() else ([0, -1], [0, -1])
    if min(mesh.shape) > 1:
        values = np.ma.masked_equal(weights, 0)
        cells = axes.pcolor(
            mesh.lon, mesh.lat, values, cmap="RdBu", vmin=-limit, vmax=limit, shading="nearest"
        )
        cells.set_edgecolor("face")
    draw_countries(axes, mesh.lon[columns], mesh.lat[rows], land=False)
