"""The charts of a basin's page."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.archive.rows import Rows
from tage.reports.charts import BLUE, GREY, HALF, INK, ORANGE, SKY, SMALL, VERMILION, WIDE
from tage.reports.drawing import day_numbers
from tage.reports.language import short_month, t
from tage.reports.lowflow.glossary import Score
from tage.reports.sketch import Sketch, sketch
from tage.reports.sketch_axis import SketchAxis, of_dates, of_flows

_SYSTEMS = {"forecast": BLUE, "climatology": ORANGE}


@sketch(WIDE)
def horizon_by_month(chart: Sketch, hpum: Rows, intervals: Rows, last_lead_days: int) -> None:
    """Bars of HPUM, with the horizon that each criterion alone would allow."""
    months, alerts, chances = (hpum.column(name) for name in ("month", "rousseau_days", "rps_days"))
    chart.bars(months, hpum.column("hpum_days"), 0.62, BLUE, t("useful_horizon"))
    chart.line(months - 0.4, alerts, ORANGE, t("by_alerts"), width=0, dots=5)
    chart.line(months + 0.4, chances, GREY, t("by_probabilities"), width=0, dots=5, diamonds=True)
    month, low, high = (intervals.column(name) for name in ("month", "low_days", "high_days"))
    chart.segments((month + 0.25, month + 0.25), (low, high), SKY, 3, t("interval"))
    for row in hpum:
        if row["hpum_days"] is not None:
            label = f"{'≥' * row['at_least']}{row['hpum_days']}"
            is_wider_than_month = chart.is_for_phone and len(label) > 2
            chart.text(row["month"], row["hpum_days"], label, turned=is_wider_than_month)
    note = "\n".join(t("no_low_flow_bar").rsplit(" ", 1)) + "\n"
    if chart.is_for_phone:
        note = t("no_low_flow_bar")
    for empty in set(range(1, 13)) - {row["month"] for row in hpum if row["low_flow_days"]}:
        chart.text(empty, 0, note, turned=chart.is_for_phone, is_aside=True)
    longest = np.nanmax([*alerts, *chances, *high, last_lead_days / 4])
    top = longest * (1.25 if chart.is_for_phone else 1.12)
    names = [short_month(month) for month in range(1, 13)]
    chart.across = SketchAxis(t("target_month"), 0.4, 12.6, range(1, 13), names)
    chart.up = SketchAxis(t("days_ahead"), 0, top, intervals=5, whole=True, steps=None)


@sketch(WIDE)
def hydrograph(chart: Sketch, days: Rows, *, with_forecast: bool) -> None:
    """Smoothed flow and threshold, over two strips: observed low flows and alerts."""
    dates, observed = _daily(days, "observed_mm")
    x, width = day_numbers(dates), 1.5 if with_forecast else 0.6
    lines = [(observed, INK, "observed", width)]
    if with_forecast:
        lines.append((_daily(days, "median_mm")[1], BLUE, "forecast_median", 1.1))
    lines.append((_daily(days, "threshold_mm")[1], VERMILION, "threshold", width))
    for flows, colour, name, thickness in lines:
        chart.line(x, flows, colour, t(name), width=thickness)
    for column, bottom, colour in ("low_flow", 0.065, ORANGE), ("alert", 0.01, SKY):
        edges = np.flatnonzero(np.diff(_daily(days, column)[1] == 1, prepend=0, append=0))
        chart.strip(x[0] + edges.reshape(-1, 2), (bottom, bottom + 0.045), colour, t(column))
    chart.across = of_dates(dates)
    chart.up = of_flows(_flow_title(), np.concatenate([line[0] for line in lines]), 0.17)


@sketch(HALF, legend_rows=0)
def flow_duration(chart: Sketch, curve: Rows) -> None:
    """The flow exceeded for each share of the time."""
    chart.line(curve.column("exceeded_pct"), curve.column("flow_mm"), BLUE)
    chart.across = SketchAxis(t("exceeded_axis"), 0, 100)
    chart.up = of_flows(_flow_title(), curve.column("flow_mm"), 0.04)


@sketch(WIDE)
def store_filling(chart: Sketch, filling: Rows) -> None:
    """Both stores through the record, if the model has them."""
    for store, colour in ("routing", SKY), ("production", INK):
        dates, level = _daily(filling, store)
        if not np.isnan(level).all():
            percent = np.clip(100 * level, 0, 100)
            chart.line(day_numbers(dates), percent, colour, t(store), width=0.7)
    chart.across, chart.up = of_dates(dates), SketchAxis(t("filling_axis"), 0, 100)


@sketch(HALF)
def crpss_by_lead(chart: Sketch, scores: Rows, recession: Rows) -> None:
    """CRPSS within its bootstrap interval, beside that of a recession from the day's flow."""
    days = scores.column("lead_days")
    chart.band(days, scores.column("low"), scores.column("high"), SKY)
    chart.line(days, scores.column("crpss"), BLUE, t("forecast"), dots=4)
    theirs = recession.column("lead_days"), recession.column("recession_crpss")
    chart.line(*theirs, INK, t("recession"), width=1, dashed=True, dots=4)
    _lead_axes(chart, "skill")


@sketch(HALF)
def reliability_diagram(chart: Sketch, bins: Rows) -> None:
    """Observed frequency against forecast probability."""
    for rows, colour, label in _by_lead(bins):
        chart.line(rows.column("probability"), rows.column("frequency"), colour, label, dots=4.5)
    _unit_square(chart, "probability_axis", "frequency_axis")


@sketch(HALF)
def rank_histogram(chart: Sketch, ranks: Rows) -> None:
    """The share of observations in each tenth of the ensemble."""
    for (rows, colour, label), side in zip(_by_lead(ranks), (-7, -3), strict=False):
        chart.bars(10 * rows.column("bin") + side, 100 * rows.column("share"), 4, colour, label)
    chart.level(10, INK, 0.8)
    chart.across, chart.up = SketchAxis(t("rank_axis"), 0, 100), SketchAxis(t("share_axis"), 0)


@sketch(HALF)
def roc_curve(chart: Sketch, points: Rows) -> None:
    """Hit rate against false-alarm rate."""
    for rows, colour, label in _by_lead(points):
        across, up = ([0, *rows.column(rate)] for rate in ("false_alarm_rate", "hit_rate"))
        chart.line(across, up, colour, label)
    _unit_square(chart, "false_alarm_axis", "hit_axis")


@sketch(SMALL, legend_rows=0)
def score_by_lead(chart: Sketch, scores: Rows, score: Score) -> None:
    """One score of the forecast and of climatology."""
    for system, colour in _SYSTEMS.items():
        chosen, is_ours = scores.column("system") == system, system == "forecast"
        days, values = (scores.column(name)[chosen] for name in ("lead_days", score.column))
        dots = 4 if is_ours or len(days) == 1 else 0
        chart.line(days, values, colour, dashed=not is_ours, dots=dots, diamonds=not is_ours)
    _lead_axes(chart, score.axis)


@sketch(WIDE)
def error_boxes(chart: Sketch, errors: Rows, target_period: int) -> None:
    """Boxes from the 25 to the 75 % quantile, with whiskers to 10 and 90 %."""
    width = 0.3 * target_period
    for (system, colour), side in zip(_SYSTEMS.items(), (-0.6, 0.6), strict=True):
        rows = errors.where(system=system)
        x = rows.column("lead_days") + side * width
        lowest, low, median, high, highest = np.reshape([r["quantiles"] for r in rows], (-1, 5)).T
        chart.segments((x, x), (lowest, highest), colour, 1.2)
        chart.bars(x, high, width, colour, t(system), bottom=low)
        chart.segments((x - width / 2, x + width / 2), (median, median), INK, 1.4)
    chart.level(0, GREY, 0.8)
    leads = np.unique(errors.column("lead_days")).tolist()
    chart.across = SketchAxis(t("days_ahead"), ticks=leads[:: 1 + len(leads) // 25])
    chart.up = SketchAxis(t("error_axis"))


def _flow_title() -> str:
    return t("flow_in", unit=t("mm_per_day"))


def _lead_axes(chart: Sketch, label: str) -> None:
    chart.level(0, GREY, 0.6)
    chart.across = SketchAxis(t("days_ahead"), 0, intervals=4, whole=True, steps=None)
    chart.up = SketchAxis(t(label), intervals=4, steps=[1, 2, 5, 10])


def _unit_square(chart: Sketch, across: str, up: str) -> None:
    chart.line([0, 1], [0, 1], GREY, width=0.8)
    chart.across, chart.up = (SketchAxis(t(title), ticks=[0, 0.5, 1]) for title in (across, up))


def _by_lead(result: Rows) -> Iterator[tuple[Rows, str, str]]:
    """The rows of each lead, with its colour and its label."""
    for days, colour in zip(np.unique(result.column("lead_days")), (BLUE, ORANGE), strict=False):
        yield result.where(lead_days=days), colour, t("ahead", duration=t("days", days=days))


def _daily(rows: Rows, column: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """A value for every day, NaN where there is no row, so that gaps show as gaps."""
    present = rows.column("date")
    dates = np.arange(present[0], present[-1] + 1)
    values = np.full(len(dates), np.nan)
    values[(present - present[0]).astype(int)] = rows.column(column)
    return dates, values
