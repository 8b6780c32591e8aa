"""Charts are read back as a person would read them, by their ticks."""

from xml.etree import ElementTree

import numpy as np
import pytest

from tage.reports.drawing import day_numbers
from tage.reports.sketch import Sketch
from tage.reports.sketch_axis import SketchAxis, of_dates, of_flows

RED = "#f00"


def shapes_and_texts(chart):
    """The red shapes' corners, and each text with its place."""
    root = ElementTree.fromstring(chart.svg((9, 3), 1))
    shapes = [
        np.array(run.split(), float).reshape(-1, 2) / 10
        for path in root.findall(".//{*}path")
        if RED in path.attrib.values()
        for run in path.get("d").split("M")[1:]
    ]
    texts = root.findall(".//{*}text")
    return shapes, {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}


def test_bars_stand_at_their_ticks_and_a_missing_one_is_left_out():
    chart = Sketch()
    chart.bars(np.array([1, 2, 3]), [20, np.nan, 60], 0.5, RED)
    chart.across = SketchAxis("<b>&", 0, 4, [1, 2, 3], ["a", "b", "c"])
    chart.up = SketchAxis(low=0)
    bars, texts = shapes_and_texts(chart)
    assert "<b>&" in texts
    for bar, name, height in zip(bars, "ac", ("20", "60"), strict=True):
        assert bar[:, 0].mean() == pytest.approx(texts[name][0], abs=0.2)
        assert np.ptp(bar[:, 1]) == pytest.approx(texts["0"][1] - texts[height][1], abs=0.2)


@pytest.mark.parametrize("lowest", [0, 0.1])
def test_a_long_line_keeps_its_gap_and_its_one_peak(lowest):
    dates = np.arange("1990", "2000", dtype="datetime64[D]")
    flows = np.ones(len(dates))
    flows[0], flows[dates == np.datetime64("1993-01-01")], flows[2000:2100] = lowest, 100, np.nan
    chart = Sketch()
    chart.line(day_numbers(dates), flows, RED)
    chart.across, chart.up = of_dates(dates), of_flows("", flows, 0.1)
    (before, after), texts = shapes_and_texts(chart)
    x, y = before[before[:, 1].argmin()]
    assert x == pytest.approx(texts["1993"][0], abs=0.3)
    assert after[0, 1] - y == pytest.approx(texts["1"][1] - texts["100"][1], abs=0.3)
    assert len(before) + len(after) < 20
