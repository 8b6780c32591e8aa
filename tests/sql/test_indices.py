"""Drought indices and monthly figures, against xclim, scipy and cases worked on paper."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tage
from support import rivers
from support.commands import Recorder, cli
from support.indices import differences, store


def steady(first="1981-01-01", last="2000-12-31", **values):
    return pd.DataFrame(values, pd.date_range(first, last, name="date"), dtype=float)


def by_year(days, values):
    """The same value on each day of a year."""
    return np.asarray(values, float)[days.index.year - days.index.year[0]]


def index_of(archive, variable, months=1):
    query = "FROM drought_index WHERE variable = $variable AND months = $months ORDER BY month"
    return archive.query(query, variable=variable, months=months).set_index("month")


def test_indices_are_xclims_with_rainless_months_and_a_reference_period(archive):
    days = rivers.weather("1981-01-01", "2010-12-31")
    days.loc[days.index.month.isin([7, 8]) & (days.index.year % 3 == 0), "precip_mm"] = 0
    days["flow_mm"] = (days["precip_mm"].ewm(halflife=12).mean() - 0.9).clip(lower=0).round(2)
    store(archive, days)
    tage.set_reference(archive, "1986-2005")
    found = differences(archive, "A", windows=(1, 6), years=(1986, 2005))
    assert (found.groupby("variable")["zeros"].sum()[["rain", "flow"]] > 10).all()
    assert found["compared"].min() > 340
    assert found["largest"].max() < 0.005


@pytest.mark.slow
def test_indices_are_xclims_on_a_river_that_runs_dry(archive, shared):
    tage.ingest(archive, shared / "data/daily_us_camels/11284400.csv.gz", lat=37.8)
    found = differences(archive, "11284400", windows=(1, 3, 12))
    assert found.groupby("variable")["zeros"].sum()["flow"] > 50
    assert len(found) == 9
    assert found["largest"].max() < 0.005


def test_the_gamma_law_is_scipys_for_any_shape(archive):
    random = np.random.default_rng(0)
    for shape in [0.1, 0.5, 2, 20, 90, 130, 5000]:
        sample = random.gamma(shape, 3, 30)
        (fit,) = archive.column("SELECT internal.gamma_fit($x)", x=sample.tolist())
        assert fit["shape"] == pytest.approx(stats.gamma.fit(sample, floc=0)[0], rel=3e-4)
        scores = np.linspace(-4.9, 4.9, 15)
        shares = archive.column(
            "SELECT internal.gamma_share(a, x) FROM (SELECT $a AS a, unnest($x) AS x)",
            a=shape,
            x=stats.gamma.ppf(stats.norm.cdf(scores), shape).tolist(),
        )
        assert stats.norm.ppf(shares) == pytest.approx(scores, abs=0.015)


def test_gaps_are_told_and_never_read_as_dry(archive):
    days = steady(last="2000-12-20", precip_mm=2, flow_mm=1)
    days.loc["1990-04-01":"1990-04-03"] = np.nan
    days.loc["1991-04-01":"1991-04-04"] = np.nan
    days.loc[:"1981-02-28", "flow_mm"] = days.loc["2000-06-01":, "flow_mm"] = np.nan
    store(archive, days.drop(days["1995-01-01":"1995-03-31"].index))
    rain, flow = index_of(archive, "rain"), index_of(archive, "flow", 3)
    assert list(rain.index) == list(flow.index) == list(pd.date_range("1981", "2000-12", freq="MS"))
    assert list(rain.loc["1990-04-01", ["amount", "normal", "years"]]) == [60, 60, 19]
    gaps = rain[rain["reason"] == "too many gaps"]
    assert list(gaps.index.strftime("%y-%m")) == ["91-04", "95-01", "95-02", "95-03", "00-12"]
    assert gaps[["value", "class", "amount"]].isna().all(axis=None)
    assert list(flow.loc["1991-03":"1991-07", "value"].isna()) == [False, True, True, True, False]
    assert index_of(archive, "rain less pet").empty


def test_the_reference_years_and_the_last_year_as_low(archive):
    days = steady()
    store(archive, days.assign(flow_m3s=by_year(days, [5, 2, 9, 3, *range(10, 25), 3])))
    tage.set_reference(archive, (1970, 1995))
    flow = index_of(archive, "flow")
    told = ["amount", "normal", "unit", "years", "first_year", "last_year", "earlier_years"]
    assert list(flow.loc["2000-08-01", told]) == [3, 184 / 15, "m³/s", 15, 1981, 1995, 19]
    assert list(flow["lowest_since"][7::12].fillna(0).iloc[[0, 1, 2, 3, 19]]) == [
        *(0, 0, 1982, 1982, 1984)
    ]
    # The first year has no whole window that ends in August.
    short = index_of(archive, "flow", 12).loc["2000-08-01"]
    assert (short["reason"], short["years"]) == ("record too short", 14)
    assert pd.isna(short["value"])


def test_nothing_is_never_plenty(archive):
    days = steady()
    rare = by_year(days, [0] * 17 + [1, 2, 3])
    store(archive, days.assign(precip_mm=rare, flow_mm=rare))
    for variable, expected in [("rain", "normal"), ("flow", "dry")]:
        month = index_of(archive, variable).loc["1990-08-01"]
        assert month["value"] == pytest.approx(stats.norm.ppf(17 / 20), abs=1e-4)
        assert month["class"] == expected


def test_a_window_is_provisional_while_it_holds_such_a_day(archive):
    days = steady(precip_mm=2, flow_mm=1).assign(flow_quality="16/20", weather_provisional=False)
    days.loc["1999-02-10", "flow_quality"] = "provisional/16"
    days.loc["2000-12-31", "weather_provisional"] = True
    store(archive, days)
    flagged = "SELECT month(month) FROM drought_index WHERE provisional AND months = 3 AND variable"
    assert sorted(archive.column(f"{flagged} = 'flow'")) == [2, 3, 4]
    assert archive.column(f"{flagged} = 'rain'") == [12]
    flags = {"4/16": True, "P": True, "P:e": True, "Provisional/ICE": True, "Unchecked": True}
    flags |= {"12/4": False, "A": False, "Poor": False, "Approved": False, "Good": False}
    assert archive.column("SELECT internal.is_provisional(unnest($f))", f=[*flags]) == [
        *flags.values()
    ]


def test_any_record_gives_an_index_that_rises_with_the_amount(archive):
    random, days = np.random.default_rng(30), steady(last="1997-12-31")
    kinds = [
        np.zeros(17),
        np.full(17, 0.1),
        np.r_[np.zeros(16), 4],
        np.r_[np.ones(16), 1e6],
        1 + random.normal(0, 1e-8, 17),
        random.normal(0, 1, 17),
        -random.random(17),
        *(random.lognormal(0, spread, 17) for spread in (0.01, 1, 12)),
        *(random.poisson(mean, 17) for mean in (0.2, 1)),
    ]
    for code, values in enumerate(kinds):
        values = by_year(days, values)
        store(archive, days.assign(precip_mm=values, pet_mm=1, flow_mm=values), str(code))
    tage.set_reference(archive, "1982-1996")
    rows = archive.query("SELECT *, month(month) AS own FROM drought_index ORDER BY amount")
    assert (rows["value"].isna() == rows["reason"].notna()).all()
    assert rows["value"].abs().max() == 5
    assert rows.groupby(["basin", "variable", "months", "own"])["value"].diff().min() >= 0
    assert set(rows.query("basin == '1' and variable == 'flow'")["value"].dropna()) == {0}
    periods = archive.query("FROM monthly_low_flow")["return_years"]
    assert periods.between(1, 15).all()


def test_ranks_give_the_groundwater_index_and_classes_break_where_they_should(archive):
    shares = (
        "SELECT internal.rank_share([1, 2, 2, 4], x) FROM (SELECT unnest([0, 1, 2, 4, 9]) AS x)"
    )
    assert archive.column(shares) == [0.125, 0.125, 0.5, 0.875, 0.875]
    values = [-1.29, -1.28, -0.84, -0.25, 0.25, 0.84, 1.28, 1.29]
    assert archive.column("SELECT index_class(unnest($values))", values=values) == [
        *("very low", "low", "moderately low", "normal"),
        *("normal", "moderately high", "high", "very high"),
    ]


def test_the_months_lowest_flow_and_its_return_period(archive):
    days = steady(flow_mm=50)
    lows = np.r_[0, 0, np.random.default_rng(1).lognormal(0, 0.5, 18).round(2)]
    for year, low in enumerate(lows, 1981):
        days.loc[f"{year}-08-10" : f"{year}-08-12"] = low
    days.loc["1990-09-10":"1990-09-13", "flow_mm"] = [2, np.nan, 2, 2]
    days.loc["1990-10-30":"1990-11-01"] = 20
    days.loc["1991-10-01":"1991-10-04"] = np.nan
    store(archive, days)
    rows = archive.query("FROM monthly_low_flow ORDER BY month").set_index("month")
    logs = np.log(lows[2:])
    shares = 0.1 + 0.9 * stats.norm.cdf(logs, logs.mean(), logs.std(ddof=1))
    assert list(rows["lowest"][7::12]) == pytest.approx(lows)
    assert list(rows["return_years"][7::12]) == pytest.approx([10, 10, *1 / shares], abs=1e-3)
    assert not rows["is_beyond"][7::12].any()
    # No mean reaches over a gap, or into another month.
    assert list(rows.loc["1990-09":"1990-11", "lowest"]) == [18, 30, 40]
    assert list(rows.loc["1990-10-01", ["return_years", "is_beyond"]]) == [19, True]
    assert rows.loc["1991-10-01", "reason"] == "too many gaps"


@pytest.mark.parametrize(
    ("lat", "first", "days_in"), [(None, "1989-09-01", 242), (-35, "1990-03-01", 61)]
)
def test_recharge_rain_is_counted_from_the_autumn(archive, lat, first, days_in):
    days = steady(precip_mm=1)
    days.loc["1990-04-01", "precip_mm"] = 21
    days.loc["1990-05-01":"1990-05-04"] = np.nan
    store(archive, days, lat=lat)
    rows = archive.query("FROM recharge_rain ORDER BY month").set_index("month")
    april = rows.loc["1990-04-01"]
    assert (april["first_month"], april["amount"]) == (pd.Timestamp(first), days_in + 20)
    assert april["normal"] == pytest.approx(days_in + (1 if lat else 25 / 19))
    assert set(rows.loc[["1981-01-01", "1990-05-01", "1990-08-01"], "reason"]) == {"too many gaps"}


def test_the_command_sets_shows_and_refuses(archive):
    store(archive, steady(flow_mm=1), "LONG")
    store(archive, steady("1990-01-01", flow_mm=1), "SHORT")
    tage.set_reference(archive, "1981–2000", monitor=(monitor := Recorder()))
    (warning,) = monitor.warnings
    assert "1 of 2 basins" in warning
    assert warning.endswith(": SHORT")
    archive.close()
    assert "2 of 2 basins" in cli("reference 1991-2020").stderr
    for period, told in [
        ("2020-1991", "Give 1991-2020"),
        ("2001-2014", "at least 15 years"),
        ("1991", "not a period"),
    ]:
        assert told in cli(f"reference {period}", 2).stderr
    assert cli("reference").stdout == "The reference period is 1991-2020.\n"
    assert "whole record" in cli("reference all").stdout


def test_python_gives_and_plots_the_indices_or_says_why_not(archive):
    tage.ingest(archive, tage.example("leaf"), basin="LEAF")
    tage.ingest(archive, tage.example("leaf")[:1500], basin="NEW")
    rows = tage.drought_indices(archive, "LEAF", months=6)
    expected = "FROM drought_index WHERE basin = 'LEAF' AND months = 6 ORDER BY variable, month"
    assert rows.equals(archive.query(expected))
    assert "SSI-6" in tage.plot_indices(archive, "LEAF", months=6).svg
    with pytest.raises(tage.DataError, match="record too short"):
        tage.plot_indices(archive, "NEW")
    with pytest.raises(tage.SettingsError, match="1, 3, 6 or 12"):
        tage.drought_indices(archive, months=2)
