"""The charts of a gauge's check."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tage.archive.rows import Rows
from tage.core.arrays import Floats
from tage.reports.charts import BLUE, GREY, HALF, INK, ORANGE, SKY, VERMILION, WIDE, chart
from tage.reports.drawing import (
    bars,
    day_axis,
    day_numbers,
    flow_axis,
    histogram,
    month_axis,
)
from tage.reports.language import t

_DOT_GRID = 90  # dots that would cover each other are drawn once, which keeps the page light
_SHORTEST_MARGIN = 30  # days shown on each side of an episode


@chart(HALF)
def scatter(axes: Axes, values: Rows) -> None:
    """Observed against modelled, on logarithmic axes. The fit is the diagonal."""
    modelled, observed = values.column("modelled_m3s"), values.column("observed_m3s")
    shown = (modelled > 0) & (observed > 0)
    x, y, outside = modelled[shown], observed[shown], values.column("outside")[shown]
    axes.set(xscale="log")
    _dots(axes, x, y, outside, np.log10([x, y]))
    axes.plot([x.min(), x.max()], [x.min(), x.max()], color=INK, lw=1, label=t("the_fit"))
    flow_axis(axes, y, room_below=0.04)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda flow, _: f"{flow:g}"))
    axes.set(xlabel=t("modelled_axis"), ylabel=t("observed_axis"))


@chart(HALF, legend_rows=2)
def residuals(axes: Axes, values: Rows) -> None:
    """Residuals against the modelled flow, within both intervals."""
    values = values.where(gross=False)  # a gross error would flatten all the other residuals
    modelled = values.column("modelled_m3s")
    errors = values.column("observed_m3s") - modelled
    _dots(axes, modelled, errors, values.column("outside"), np.array([modelled, errors]))
    along = np.argsort(modelled)[np.linspace(0, len(modelled) - 1, 200).astype(int)]
    for kind, colour in ("classic", GREY), ("relative", INK):
        bounds = [
            values.column(f"{kind}_{side}_m3s").astype(float) - modelled
            for side in ("lower", "upper")
        ]
        lines = axes.plot(
            modelled[along],
            np.transpose(bounds)[along],
            color=colour,
            lw=1.2,
            ls="--" if kind == "classic" else "-",
        )
        lines[0].set_label(t(f"interval_{kind}"))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set(xlabel=t("modelled_axis"), ylabel=t("residual_axis"))


@chart(HALF, legend_rows=0)
def autocorrelation(axes: Axes, lags: Rows, step: str) -> None:
    """The autocorrelation of the residuals at each lag."""
    bars(axes, lags.column("lag"), lags.column("autocorrelation").astype(float), 0.7, color=BLUE)
    axes.set(
        xlabel=t(f"lag_{step}"), ylabel=t("autocorrelation"), ylim=(min(axes.get_ylim()[0], 0), 1)
    )


@chart(HALF, legend_rows=0)
def departures(axes: Axes, values: Rows) -> None:
    """A histogram of the departures, beside the normal law that the interval assumes."""
    departures = values.column("departure").astype(float)
    departures, grid = departures[~np.isnan(departures)].clip(-5, 5), np.linspace(-5, 5, 81)
    histogram(axes, np.append(departures, [-5, 5]), 40, color=SKY)
    axes.plot(grid, [len(departures) / 4 * NormalDist().pdf(z) for z in grid], color=INK, lw=1)
    axes.set(xlabel=t("departure_axis"), ylabel=t("values_axis"))


@chart(WIDE, legend_rows=0)
def drift(axes: Axes, sums: Rows, episodes: Rows) -> None:
    """Cumulated departures, with the episodes' ranks."""
    dates, cumulated = sums.column("date"), sums.column("cumulated")
    axes.plot(dates, cumulated, color=BLUE)
    axes.axhline(0, color=GREY, lw=0.8)
    for episode in episodes:
        (day,) = day_numbers(np.array([episode["first_day"]], "datetime64[D]"))
        axes.axvline(day, color=ORANGE, lw=1, zorder=0)
        axes.text(
            day,
            0.97 - 0.07 * (episode["rank"] % 3),
            f" {episode['rank']}",
            transform=axes.get_xaxis_transform(),
            va="top",
        )
    axes.set(ylabel=t("drift_axis"))


@chart(WIDE)
def hydrograph(axes: Axes, values: Rows, episode: Mapping[str, Any] | None) -> None:
    """The flow within its band: around an episode, or else over the last year."""
    days = day_numbers(values.column("date"))
    first, last = days[-1] - 365, days[-1]
    if episode:
        first, last = day_numbers(
            np.array([episode["first_day"], episode["last_day"]], "datetime64[D]")
        )
        axes.axvspan(first - 0.5, last + 0.5, color=ORANGE, alpha=0.18, lw=0, label=t("episode"))
    margin = max(_SHORTEST_MARGIN, (last - first) / 2, 8 * np.median(np.diff(days)))
    near = (days >= first - margin) & (days <= last + margin)
    observed, lower, upper = (
        values.column(f"{name}_m3s").astype(float)[near] for name in ("observed", "lower", "upper")
    )
    days, outside = days[near], values.column("outside")[near]
    axes.fill_between(
        days,
        lower.clip(0),
        upper.clip(None, 100 * observed.max()),
        color=SKY,
        alpha=0.5,
        lw=0,
        label=t("expected"),
    )
    axes.plot(days, observed, color=INK, lw=1.2, label=t("observed"))
    axes.plot(days[outside], observed[outside], "o", ms=3, color=VERMILION, label=t("outside"))
    # The band grows without limit where the model nears zero, so it must not set the axis.
    band = np.concatenate([lower, upper]).clip(observed.min() / 3, 3 * observed.max())
    flow_axis(axes, np.concatenate([observed, band]), room_below=0.04)
    if np.ptp(days) < 90:
        day_axis(axes, 10)
    else:
        month_axis(axes, 1 + int(np.ptp(days)) // 360)
    axes.set(xlim=days[[0, -1]], ylabel=t("flow_in", unit="m³/s"))


def _dots(axes: Axes, x: Floats, y: Floats, outside: np.ndarray, places: Floats) -> None:
    cells = np.rint(_DOT_GRID * places / (np.ptp(places, axis=1, keepdims=True) + 1e-12))
    for chosen, colour, label in (~outside, BLUE, t("inside")), (outside, VERMILION, t("outside")):
        kept = np.flatnonzero(chosen)[np.unique(cells[:, chosen], axis=1, return_index=True)[1]]
        axes.plot(x[kept], y[kept], "o", ms=2.4, mew=0, color=colour, label=label)
