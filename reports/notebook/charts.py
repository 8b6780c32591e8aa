"""The charts that set one calibration's flows against the gauge's."""

import pandas as pd
from matplotlib.axes import Axes

from tage.reports.charts import BLUE, HALF, INK, SKY, WIDE, chart
from tage.reports.drawing import flow_axis, month_axis
from tage.reports.language import t


@chart(WIDE)
def whole_record(axes: Axes, days: pd.DataFrame, fitted: tuple[pd.Timestamp, ...]) -> None:
    """The flows of the whole record, with the period of calibration shaded."""
    _shade(axes, fitted)
    _both_flows(axes, days, width=0.5)


@chart(HALF)
def one_year(axes: Axes, days: pd.DataFrame, year: int) -> None:
    """The flows of one year, at a scale that shows each recession."""
    _both_flows(axes, days.loc[str(year) : str(year)], width=1.1)
    month_axis(axes, every=3)
    axes.set(xlabel=t("driest_year_axis", year=year))


@chart(HALF)
def flow_durations(axes: Axes, curves: pd.DataFrame) -> None:
    """The flows exceeded for each share of the time."""
    _both_flows(axes, curves, width=1.5)
    axes.set(xlim=(0, 100), xlabel=t("exceeded_axis"))


@chart(WIDE)
def heads(axes: Axes, days: pd.DataFrame, fitted: tuple[pd.Timestamp, ...]) -> None:
    """A well's readings and its simulated head, with the period of calibration shaded."""
    _shade(axes, fitted)
    read = days["observed_m"]
    style = {"marker": ".", "ms": 3, "lw": 0} if read.count() < len(days) / 3 else {"lw": 0.7}
    axes.plot(read.index.to_numpy(), read, color=INK, label=t("observed"), **style)
    axes.plot(days.index.to_numpy(), days["head_m"], color=BLUE, lw=0.9, label=t("simulated"))
    axes.set(xlim=(days.index[0], days.index[-1]), ylabel=t("flow_in__well", unit="m"))


def _shade(axes: Axes, fitted: tuple[pd.Timestamp, ...]) -> None:
    axes.axvspan(*fitted, color=SKY, alpha=0.15, lw=0, label=t("fitted_days"))  # type: ignore[arg-type]


def _both_flows(axes: Axes, rows: pd.DataFrame, width: float) -> None:
    across = rows.index.to_numpy()
    axes.plot(across, rows["observed_mm"], color=INK, lw=width, label=t("observed"))
    axes.plot(across, rows["flow_mm"], color=BLUE, lw=width, label=t("simulated"))
    flow_axis(axes, rows[["observed_mm", "flow_mm"]].to_numpy(), room_below=0.04)
    axes.set(xlim=(across[0], across[-1]), ylabel=t("flow_in", unit=t("mm_per_day")))
