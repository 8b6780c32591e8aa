"""The fan chart."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num

from tage.reports.charts import BLUE, GREY, INK, SKY, TALL, VERMILION, chart
from tage.reports.drawing import flow_axis, month_axis
from tage.reports.language import t

_USUAL = "#f3e6c4"


def threshold_name(row: Mapping[str, Any]) -> str:
    """The user's own name as it is, or a statistical one translated."""
    return str(row["threshold"] if row["named"] else t(row["threshold"].replace(" ", "_")))


@chart(TALL, legend_rows=2)
def fan_chart(axes: Axes, basin: Mapping[str, Any]) -> None:
    """Recent and forecast flows over the usual range, greyed beyond the useful horizon."""
    fan, recent, usual, scale = (basin[name] for name in ("fan", "recent", "usual", "scale"))
    ahead, issue = fan.column("date"), np.datetime64(basin["issue_date"])
    days = pd.date_range(issue - 60, ahead[-1])
    low, high = (
        scale * np.interp(days.day_of_year, usual.column("day_of_year"), usual.column(name))
        for name in ("q10_mm", "q90_mm")
    )
    q10, q25, q50, q75, q90, no_rain = (
        scale * fan.column(f"{name}_mm") for name in ("q10", "q25", "q50", "q75", "q90", "no_rain")
    )
    doubted = np.isin(recent.column("date"), np.array(basin["crossed_out"] or (), "datetime64[D]"))
    observed = np.where(doubted, np.nan, scale * recent.column("flow_mm"))
    axes.plot(recent.column("date"), observed, color=INK, label=t("observed"))
    axes.plot(ahead, q50, color=BLUE, lw=2, label=t("middle_forecast"))
    axes.plot(ahead, no_rain, color=INK, ls=":", lw=1.2, label=t("no_rain"))
    axes.fill_between(days, low, high, color=_USUAL, lw=0, label=t("usual_range"))
    axes.fill_between(ahead, q10, q90, color=SKY, alpha=0.45, lw=0, label=t("eight_in_ten"))
    axes.fill_between(ahead, q25, q75, color=BLUE, alpha=0.35, lw=0, label=t("five_in_ten"))

    levels = scale * basin["outlook"].column("threshold_mm")
    for position, (level, row) in enumerate(zip(levels, basin["outlook"], strict=True)):
        axes.axhline(level, color=VERMILION, lw=0.6 + 0.3 * position, zorder=4)
        # Thresholds lie close together, so their names step sideways, from the far end.
        axes.text(
            0.995 - 0.13 * (position % 5),
            level,
            threshold_name(row)[:24],
            transform=axes.get_yaxis_transform(),
            color=VERMILION,
            size=8,
            ha="right",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.8},
            zorder=5,
        )
    useful = basin["useful_days"]
    if useful is None or useful < len(ahead):
        edge, end = date2num([issue + (useful or 0), ahead[-1]])  # type: ignore[no-untyped-call]
        label = t("trust_unknown" if useful is None else "beyond")
        axes.axvspan(edge, end, color="#c8cdd3", alpha=0.55, lw=0, zorder=3, label=label)
        axes.axvline(edge, color=GREY, lw=1.2, ls="--", zorder=3)
    flow_axis(axes, np.concatenate([observed, low, high, q90, no_rain, levels]), room_below=0.04)
    if doubted.any():  # held at the edge, since a wrong flow may be off any scale
        flows = np.clip(scale * recent.column("flow_mm")[doubted], *axes.get_ylim())
        style: dict[str, Any] = {"color": INK, "ms": 5, "clip_on": False, "zorder": 6}
        axes.plot(recent.column("date")[doubted], flows, "x", label=t("flow_set_aside"), **style)
    month_axis(axes)
    unit = "m³/s" if basin["area_km2"] else t("mm_per_day")
    axes.set(xlim=(days[0], days[-1]), ylabel=t("flow_in", unit=unit))
