"""Drought events and low flows of any duration, on paper and against plain Python."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tage
from support import rivers
from support.indices import store

GAP = np.nan


def flows(values, column="flow_mm", first="2000-01-01"):
    dates = pd.date_range(first, periods=len(values), name="date")
    return pd.DataFrame({column: values}, dates, dtype=float)


def events(archive, source):
    columns = "dayofyear(first_day), days, days_below, deficit_mm, rank, is_ongoing, is_cut"
    return archive.rows(f"SELECT {columns} FROM {source} ORDER BY first_day")


def test_events_on_paper(archive):
    wet = [9] * 4
    series = [*wet, 1, 0, 2, GAP, 9, 1, *wet, 1, 9, *[GAP] * 3, 0, *wet, 1, 1, 1, 9]
    store(archive, flows(series), area_km2=86.4)
    expected = [
        (5, 6, 3, 4, 1, False, False),
        (15, 1, 1, 1, 4, False, True),
        (20, 1, 1, 2, 3, False, True),
        (25, 3, 3, 3, 2, True, False),
    ]
    assert events(archive, "droughts_below(mm := 2)") == expected
    assert events(archive, "droughts_below(m3s := 2)") == expected
    assert archive.column("SELECT max(deficit_m3) FROM droughts_below(2)") == [4 * 86400]
    assert [row[:2] for row in events(archive, "droughts_below(2, pooled := 0)")[:2]] == [
        *((5, 2), (10, 1))
    ]
    assert [row[:4] for row in events(archive, "droughts_below(2, mean_days := 3)")] == [
        *((7, 1, 1, 1), (27, 1, 1, 1))
    ]


def test_a_gauge_that_stopped_in_a_drought_is_not_still_in_it(archive):
    store(archive, flows([9] * 4 + [0] * 3 + [GAP] * 8, "flow_m3s").assign(precip_mm=1.0))
    assert events(archive, "droughts_below(m3s := 0)") == [(5, 3, 3, None, 1, False, True)]


def test_the_view_follows_a_thresholds_season_or_else_the_quantiles(archive, tmp_path):
    store(archive, flows(np.arange(100, 0, -1), first="2001-01-01"), area_km2=86.4)
    found = archive.rows("SELECT threshold, days FROM drought_event ORDER BY days")
    assert found == [("extremely low", 4), ("very low", 9), ("low", 19)]
    order = tmp_path / "order.csv"
    order.write_text("basin,threshold,flow_m3s,from,to\nA,alert,80,02-01,02-28")
    tage.load_thresholds(archive, order)
    assert events(archive, "drought_event") == [(32, 28, 28, sum(range(11, 39)), 1, False, False)]


def test_any_duration_gives_the_released_statistics_and_an_interval(archive):
    store(archive, rivers.slow(), "SLOW")
    store(archive, rivers.dry(), "DRY")
    store(archive, flows([1, 2]), "NEW")
    released = archive.query("FROM low_flow_statistic ORDER BY basin")
    for asked, name in [("3, 2", "vcn3_mm"), ("10, 5", "vcn10_5_mm"), ("'month', 5", "qmna5_mm")]:
        found = archive.query(f"FROM low_flow_quantile({asked}) ORDER BY basin")
        assert list(found["complete_years"]) == list(released["complete_years"])
        assert list(found["flow_mm"]) == pytest.approx(list(released[name]), nan_ok=True)

    years = rivers.slow()["flow_mm"].groupby(lambda day: day.year)
    logs = np.log(
        [own.rolling(30).mean().min() for _, own in years if own.count() == len(own) > 364]
    )
    found = archive.query("FROM low_flow_quantile(30, 20) WHERE basin = 'SLOW'").iloc[0]

    z, root = stats.norm.ppf(1 / 20), np.sqrt(len(logs))
    scores = [z, *stats.nct.ppf([0.05, 0.95], len(logs) - 1, z * root) / root]
    flow, *interval = np.exp(logs.mean() + logs.std(ddof=1) * np.array(scores))
    assert found["flow_mm"] == pytest.approx(flow)
    assert [found["low_mm"], found["high_mm"]] == pytest.approx(interval, rel=0.03)
    assert found["is_beyond"]


def test_an_interval_reaches_zero_if_the_river_may_run_dry_that_often(archive):
    days = flows([9] * 7305, first="1981-01-01")
    for year, low in enumerate([0, 0, 0, *np.linspace(1, 3, 17)], 1981):
        days.loc[f"{year}-08"] = low
    store(archive, days)
    (found,) = archive.rows("SELECT low_mm, flow_mm, high_mm FROM low_flow_quantile(7, 5)")
    assert 0 == found[0] < found[1] < found[2] < 2


@pytest.mark.parametrize(
    ("source", "told"),
    [
        ("droughts_below()", "Give one threshold"),
        ("droughts_below(1, mean_days := 0)", "mean_days must be"),
        ("low_flow_quantile('week', 5)", "whole number of days"),
        ("low_flow_quantile(7, 1)", "over 1 year"),
    ],
)
def test_a_wrong_argument_is_named(archive, source, told):
    store(archive, flows([1, 2]))
    with pytest.raises(Exception, match=told):
        archive.rows(f"FROM {source}")
