import shutil

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from support.pages import guide_rows
from tage.methods.lowflow.estimates import lessons, survey

WEATHER = rivers.weather("2000-01-01", "2005-12-31")
TRUTH = rivers.gauged(WEATHER, [250, -0.5, 200, 2])["flow_mm"]
GAUGES = [f"G{n}" for n in range(7)]
STALE = "SELECT DISTINCT stale FROM estimated_flow WHERE basin = 'BROOK'"


@pytest.fixture(scope="module")
def estimated(tmp_path_factory):
    """Seven gauges, of which the last has flows ten times too large, and a brook among them."""
    path, said = tmp_path_factory.mktemp("network") / "tage.duckdb", Recorder()
    records = [
        rivers.gauged(WEATHER, [190 + 25 * n, 0.3 * n - 1.2, 120 + 30 * n, 2], n).assign(basin=code)
        for n, code in enumerate(GAUGES)
    ]
    records[-1]["flow_mm"] *= 10
    table = pd.DataFrame({"code": [*GAUGES, "BROOK"], "lat": 47 + np.arange(8) / 20, "lon": 2.0})
    table = table.assign(area_km2=86.4, river=list("ABCDEFGH"), soil=np.arange(8) / 10, note="a")
    with tage.Archive(path, create=True) as archive:
        days = pd.concat([*records, WEATHER.assign(basin="BROOK")])
        tage.ingest(archive, days, basins=table, monitor=Recorder())
        before = content(archive)
        tage.estimate(archive, monitor=said)
        assert content(archive) == before
    return path, said


@pytest.fixture
def network(estimated):
    shutil.copy(estimated[0], "tage.duckdb")
    with tage.Archive("tage.duckdb") as archive:
        yield archive


def test_a_stream_is_estimated_from_the_gauges_that_are_not_in_doubt(network, estimated):
    flows = network.query("FROM estimated_flow ORDER BY date")
    assert np.median(np.abs(np.log(flows["flow_mm"] / TRUTH.to_numpy()))) < 0.15
    assert ((flows["low_mm"] < flows["flow_mm"]) & (flows["flow_mm"] < flows["high_mm"])).all()
    assert np.allclose(flows["high_m3s"], flows["high_mm"])
    assert network.column("SELECT list_sort(donors) FROM estimated_basin") == [GAUGES[:6]]
    assert any("Not used as donors" in text and "G6" in text for text in estimated[1].warnings)
    assert network.column("SELECT count(*) FROM estimate_skill") == [12]
    assert network.column("SELECT DISTINCT descriptor FROM basin_descriptor") == ["soil"]


def test_a_gauging_makes_it_stale_and_then_moves_it_without_a_new_fit(network, monkeypatch):
    monkeypatch.delattr(survey, "fit_donor")
    monkeypatch.delattr(lessons, "verify_network")
    day = "SELECT flow_mm, high_mm / low_mm FROM estimate_day WHERE date = '2004-08-10'"
    ((flow, width),) = network.rows(day)
    gauging = pd.DataFrame({"date": ["2004-08-10"], "flow_mm": [flow / 2]})
    tage.ingest(network, gauging, basin="BROOK", monitor=Recorder())
    assert [own.remedy for own in tage.status(network).stale] == ["tage estimate --experiment best"]
    assert "BROOK" in cli("estimate").stdout
    ((moved, narrowed),) = network.rows(day)
    assert moved < 0.7 * flow
    assert narrowed < width
    assert network.column(STALE) == [False]


def test_it_goes_stale_with_a_donor_but_not_with_new_days(network):
    network.execute("INSERT INTO observation (basin, date, flow_mm) VALUES ('G1', '2006-01-01', 1)")
    assert network.column(STALE) == [False]
    network.execute("UPDATE observation SET flow_mm = 9 WHERE basin = 'G1' AND date = '2003-05-05'")
    network.execute("UPDATE basin_river SET river = 'A' WHERE basin = 'BROOK'")
    assert network.column("SELECT changed FROM result_status WHERE step = 'estimate'") == [
        ["description of BROOK", "flow of G1"]
    ]
    tage.remove(network, basins="BROOK")
    assert network.rows("FROM estimate_day") == []


def test_a_refusal_says_what_is_needed(network):
    network.execute("UPDATE basin SET lat = 52 WHERE basin = 'BROOK'")
    with pytest.raises(
        tage.DataError, match="5 gauges on other rivers within 150 km, and it has 0"
    ):
        tage.estimate(network, monitor=Recorder())


def test_the_qmna5_of_like_years_has_only_the_doubt_of_the_band(network):
    network.execute(
        "UPDATE estimate_day SET flow_mm = if(month(date) = 8, 1, 3), "
        "low_mm = if(month(date) = 8, 0.5, 2), high_mm = 4"
    )
    query = "SELECT complete_years, qmna5_mm, low_mm, high_mm FROM estimated_qmna5"
    assert network.rows(query) == [pytest.approx((6, 1, 0.5, 4))]
    network.execute("UPDATE estimate_day SET flow_mm = 1 + year(date) % 2")
    network.execute("UPDATE estimate_day SET low_mm = flow_mm, high_mm = flow_mm")
    ((_, qmna5, low, high),) = network.rows(query)
    spread = np.log(2) * np.std([0, 1] * 3, ddof=1)
    sampling = np.exp(1.2816 * spread * np.sqrt(1 / 6 + 0.8416**2 / 10))
    assert (qmna5 / low, high / qmna5) == pytest.approx((sampling, sampling), rel=1e-3)


def test_the_plot_names_the_donors_and_says_when_it_is_stale(network):
    assert guide_rows(network, "estimated_flow")["basin"].tolist() == ["BROOK"]
    fresh = tage.plot_estimate(network).svg
    assert "G0" in fresh
    network.execute("UPDATE observation SET flow_mm = 1 WHERE date = '2005-08-01'")
    assert ("Stale" in fresh, "Stale" in tage.plot_estimate(network).svg) == (False, True)
    with pytest.raises(tage.DataError, match="G0 has no estimated flows"):
        tage.plot_estimate(network, "G0")
