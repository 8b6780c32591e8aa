"""A morning with estimated streams: BROOK has an order's thresholds, and RILL has none."""

import json
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tage
from support import rivers
from support.commands import Recorder
from support.levels import figures_of
from support.pages import text_of
from tage.archive.levels import restate_basins
from tage.methods.lowflow.estimates.steadying import steadied
from tage.methods.lowflow.forecast.estimate_errors import band_of, lasting_errors

WEATHER = rivers.weather("2000-01-01", "2004-08-02")
END, GAUGES = date(2004, 8, 2), [f"G{n}" for n in range(6)]
ASKED = {"basins": ["BROOK", "RILL", "G0"], "experiment": "national", "end": END}


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    folder = tmp_path_factory.mktemp("streams")
    days = [
        rivers.gauged(WEATHER, [190 + 25 * n, 0.3 * n - 1.2, 120 + 30 * n, 2], n).assign(basin=code)
        for n, code in enumerate(GAUGES)
    ] + [WEATHER.assign(basin=code) for code in ("BROOK", "RILL")]
    table = {"code": [*GAUGES, "BROOK", "RILL"], "lat": 47 + np.arange(8) / 20, "lon": 2.0}
    order = {"zone": ["North", "South"], "basin": ["BROOK", "G0"], "threshold": "alert"}
    with tage.Archive(folder / "tage.duckdb", create=True) as archive:
        table = pd.DataFrame(table).assign(area_km2=86.4)
        tage.ingest(archive, pd.concat(days), basins=table, monitor=Recorder())
        tage.estimate(archive, experiment="national", monitor=Recorder())
        (flow,) = archive.column("SELECT last(flow_mm ORDER BY date) FROM estimate_day")
        tage.load_thresholds(archive, pd.DataFrame(order).assign(flow_m3s=1.2 * flow))
        done = tage.update(archive, out=folder / "out", monitor=Recorder(), **ASKED)
    return folder, done


@pytest.fixture
def network(morning):
    with tage.Archive(shutil.copy(morning[0] / "tage.duckdb", "tage.duckdb")) as archive:
        yield archive


def test_the_errors_fill_the_band():
    band = band_of(*np.array([[0, 2, 2], [0, 1, 1], [1, 6, 6.0]]))
    errors = lasting_errors("A", band, 1001)
    assert np.quantile(errors, [0.1, 0.5, 0.9]) == pytest.approx([0.5, 1, 3], rel=0.01)


def test_only_a_fixed_threshold_carries_the_error(network):
    network.execute(
        "UPDATE forecast_day SET members = (SELECT member_errors FROM issued_forecast "
        "WHERE basin = forecast_day.basin) WHERE estimated"
    )
    network.execute("UPDATE estimate_day SET flow_mm = 1.001")
    network.execute("UPDATE named_threshold SET flow_m3s = 1.001 WHERE basin = 'BROOK'")
    restate_basins(network, ["BROOK", "RILL"])
    for view, share in ("daily_probability", "probability"), ("member_state", "below::INT"):
        query = f"SELECT basin, avg({share}) FROM {view} WHERE estimated GROUP BY 1"
        assert dict(network.rows(query)) == {"BROOK": pytest.approx(0.5, abs=0.06), "RILL": 1}


def test_every_view_of_forecasts_and_levels_marks_them(network):
    views = network.column(
        """
        SELECT table_name FROM duckdb_columns()
        WHERE table_name IN (SELECT view_name FROM duckdb_views()) AND schema_name = 'main'
            AND column_name = 'estimated'
        """
    )
    assert len(views) >= 29
    for view in "current_level", "current_flow", "forecast_quantile", "issued_level", "usual_flow":
        marked = network.column(f"SELECT DISTINCT basin FROM {view} WHERE estimated ORDER BY 1")
        assert marked == ["BROOK", "RILL"]
    assert network.column("SELECT zone FROM zone_level WHERE estimated") == ["North"]
    assert (
        network.column("SELECT DISTINCT basin FROM observation WHERE flow_mm > 0 ORDER BY 1")
        == GAUGES
    )
    assert not {"BROOK", "RILL"} & {*network.column("SELECT basin FROM issued_outcome")}


def test_every_page_and_export_marks_them(morning, network):
    out, done = morning[0] / "out", morning[1]
    assert not done.failed
    assert set(done.forecasts.query("estimated")["basin"]) == {"BROOK", "RILL"}
    page = text_of(done.bulletin)
    for words in "Rests on an estimate for BROOK", "much surer", "the true flow is between":
        assert words in page
    assert "When 6 gauges of this network were hidden" in page
    for name, key in ("rivers", "basin"), ("flows", "basin"), ("zones", "zone"):
        table = pd.read_csv(out / f"{name}.csv")
        assert table.columns[-1] == "estimated"
        assert set(table.query("estimated")[key]) in ({"BROOK", "RILL"}, {"North"})
    assert tage.open_forecast(network)["estimated"].to_numpy().tolist() == [1, 0, 1]
    assert tage.plot_forecast(network, "RILL", lang="fr").title.startswith("RILL (estimé)")
    month = json.loads(done.situation.with_name("situation.json").read_text("utf-8"))
    assert {row["code"] for row in month["levels"] if row["estimated"]} == {"North", "RILL"}
    assert not any("flow_1" in row for row in month["stations"] if row["estimated"])


def test_a_worse_level_within_the_band_is_unconfirmed(network):
    network.execute("UPDATE estimate_day SET flow_mm = 99, low_mm = 0 WHERE date > '2004-07-01'")
    tage.archive.levels.restate_basins(network, ["BROOK", "RILL"])
    page = tage.report(network, date=END, todays_thresholds=True)
    brook, rill = (figures_of(page, code) for code in ("BROOK", "RILL"))
    assert (brook["state"], brook["unconfirmed"]["threshold"]) == ("above", "alert")
    assert "low end" in brook["unconfirmed"]["reason"]
    assert rill["unconfirmed"] is None  # as its thresholds are quantiles
    assert network.column("SELECT unconfirmed FROM zone_level WHERE zone = 'North'") == ["alert"]


def brook_after(network, flows):
    """The warnings, the figures and the page's text, once BROOK has those flows up to the end."""
    days = pd.DataFrame({"date": pd.date_range(end=END, periods=len(flows)), "flow_mm": flows})
    tage.ingest(network, days, basin="BROOK", monitor=Recorder())
    tage.estimate(network, basins="BROOK", monitor=(said := Recorder()))
    page = tage.report(network, date=END, todays_thresholds=True)
    return " ".join(said.warnings), figures_of(page, "BROOK"), text_of(page)


def test_a_worse_measured_flow_is_unconfirmed(network):
    gauging = pd.DataFrame({"date": ["2004-07-30"], "flow_mm": [0.0]})
    tage.ingest(network, gauging, basin="BROOK", monitor=Recorder())
    network.execute("UPDATE estimate_day SET flow_mm = 99, low_mm = 98 WHERE date > '2004-07-01'")
    restate_basins(network, ["BROOK"])
    brook = figures_of(tage.report(network, date=END, todays_thresholds=True), "BROOK")
    assert (brook["state"], brook["unconfirmed"]["threshold"]) == ("above", "alert")
    assert "flow set aside" in brook["doubts"]
    assert network.column("SELECT unconfirmed FROM zone_level WHERE zone = 'North'") == ["alert"]


def test_a_stream_s_stuck_gauge_is_left_out(network):
    flows = network.column("SELECT flow_mm FROM estimate_day WHERE basin = 'BROOK' ORDER BY date")
    warned, brook, page = brook_after(network, flows[-300:-78] + [flows[-78]] * 78)
    assert "seems stuck" in warned
    assert "gauge seems stuck" in page
    assert "stuck gauge" in brook["doubts"]
    assert network.column("SELECT gaugings FROM estimate WHERE basin = 'BROOK'") == [223]


def test_a_lone_outlying_gauging_is_used_and_doubted(network):
    warned, brook, page = brook_after(network, [20.0])
    assert "far from what its neighbours suggest" in warned
    assert "far from what the neighbouring gauges suggest" in page
    assert "doubtful record" in brook["doubts"]
    assert network.column("SELECT gaugings FROM estimate WHERE basin = 'BROOK'") == [1]


def test_a_stream_is_never_tried_against_its_estimates(network):
    for step in tage.verify, tage.hindcast:
        with pytest.raises(tage.DataError, match="flows of RILL are estimated"):
            step(network, basins="RILL")


def test_a_new_estimate_makes_the_forecast_stale(network):
    gauging = pd.DataFrame({"date": ["2003-08-10"], "flow_mm": [0.05]})
    tage.ingest(network, gauging, basin="RILL", monitor=Recorder())
    tage.estimate(network, monitor=Recorder())
    assert network.column("SELECT basin FROM issued_forecast WHERE stale") == ["RILL"]
    network.execute("UPDATE estimate_day SET high_mm = 9 WHERE date = '2004-08-01'")
    assert network.column("SELECT basin FROM forecast_status WHERE NOT stale") == ["G0"]


def test_a_change_by_a_hair_is_not_stored():
    def rows(*flows):
        dates = WEATHER.index[: len(flows)].date
        return pa.table({"date": dates, "flow_mm": flows, "low_mm": flows, "high_mm": flows})

    kept = steadied(rows(1.001, 2.001, 4.0, 1.001, 5.0), rows(1.0, 2.0, 3.0, 1.0))
    assert kept == rows(1.0, 2.0, 4.0, 1.001, 5.0)


def test_a_refusal_is_named_and_does_not_stop_the_morning(network):
    network.execute("UPDATE basin SET lat = 52 WHERE basin = 'RILL'")
    network.execute("UPDATE named_threshold SET flow_m3s = 0.0001 WHERE basin = 'BROOK'")
    with pytest.raises(tage.DataError, match="RILL"):
        tage.update(network, out="out", **ASKED)
    assert "No estimate could be made today for: RILL" in text_of("out/index.html")
    assert "BROOK (estimated)" in Path("out/changes.atom").read_text("utf-8")


def test_a_forecast_refuses_a_stale_estimate_and_warns_of_later_gaugings(network):
    said = Recorder()
    tage.forecast(network, basins="RILL", date="2004-07-01", monitor=said)
    assert any("no fair test" in warning for warning in said.warnings)
    gauging = pd.DataFrame({"date": ["2004-07-28"], "flow_mm": [0.02]})
    tage.ingest(network, gauging, basin="BROOK", monitor=said)
    with pytest.raises(tage.DataError, match="estimate of BROOK is stale"):
        tage.forecast(network, basins="BROOK")


def test_a_months_summary_gives_no_all_clear_on_an_estimate(network):
    order = {"zone": ["North", "South"], "basin": ["BROOK", "G0"], "threshold": "alert"}
    tage.load_thresholds(network, pd.DataFrame(order).assign(flow_m3s=1e-3), monitor=Recorder())
    text = text_of(tage.report(network, month="2003-07", monitor=Recorder()))
    assert "none of the zones whose level is known" in text
    assert "1 zone was in no level by flows that are only estimated" in text
