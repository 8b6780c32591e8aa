from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from support.services import STATION, serving

pytestmark = pytest.mark.slow


def days(first, last):
    return pd.date_range(first, last).strftime("%Y-%m-%d")


@pytest.fixture
def services(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with serving() as running:
        running.flows = dict.fromkeys(days("2010-01-01", "2015-12-31"), (1000, 16))
        running.rain = dict.fromkeys(days("2008-01-01", "2015-12-26"), 3.0)
        running.waits = []
        monkeypatch.setattr("tage.loaders.services.web.sleep", running.waits.append)
        yield running


def fetch(archive, services, station=STATION, **options):
    addresses = {"hubeau_url": services.url, "open_meteo_url": f"{services.url}/archive"}
    return tage.fetch(archive, station, **{"end": date(2015, 12, 31)} | addresses | options)


def value(archive, column, day):
    return archive.column(f"SELECT {column} FROM observation WHERE date = $day", day=day)[0]


def test_a_station_code_is_enough_to_reach_a_horizon(services, monkeypatch):
    river = rivers.slow().dropna().rename(index=lambda day: f"{day:%Y-%m-%d}")
    services.flows = {day: (round(1000 * flow), 16) for day, flow in river["flow_mm"].items()}
    services.rain = dict.fromkeys(days("1999-10-01", "2011-06-30"), 0) | dict(river["precip_mm"])
    monkeypatch.setenv("TAGE_HUBEAU_URL", services.url)
    monkeypatch.setenv("TAGE_OPEN_METEO_URL", f"{services.url}/archive")
    said = cli(f"fetch {STATION.lower()} --end 2011-06-30").stderr
    for caveat in "lags", "point values", "non-commercial":
        assert caveat in said
    assert {query["models"] for query in services.asked("archive")} == {"era5"}
    cli("hindcast --preset national --leads 2")
    assert "Loire" in cli("score").stdout


def test_a_long_record_comes_whole_through_pages_and_without_the_sites_rows(archive, services):
    services.flows = dict.fromkeys(days("1960-01-01", "2015-12-31"), (1000, 16))
    services.page_size = 7001
    fetch(archive, services, weather=False)
    assert archive.rows("SELECT count(*), min(flow_mm), max(flow_mm) FROM observation") == [
        (len(services.flows), 1, 1)
    ]
    assert archive.rows("SELECT area_km2, lat, lon FROM basin") == [(86.4, 47.6, 1.3)]


def test_a_second_fetch_asks_for_less_and_takes_revisions(archive, services):
    services.flows["2012-05-01"] = 100_000, 4
    fetch(archive, services)
    assert value(archive, "precip_mm", "2015-12-31") is None
    services.requests.clear()
    services.flows["2012-05-01"] = 1000, 16
    services.rain |= dict.fromkeys(days("2015-12-20", "2015-12-31"), 5.0)
    fetch(archive, services)
    assert services.asked("obs_elab")[0]["date_debut_obs_elab"] == "2012-05-01"
    assert services.asked("archive")[0]["start_date"] > "2015-08-01"
    assert value(archive, "(flow_mm, flow_quality)", "2012-05-01") == (1, "16/20")
    assert [value(archive, "precip_mm", day) for day in ("2015-12-20", "2015-12-31")] == [5, 5]


def test_values_from_files_are_kept_unless_replace_is_given(archive, services):
    Path("mine.csv").write_text("date,P,Qls\n2015-12-01,9,42")
    tage.ingest(archive, "mine.csv", basin=STATION)
    monitor = Recorder()
    fetch(archive, services, monitor=monitor)
    assert value(archive, "(precip_mm, flow_m3s)", "2015-12-01") == (9, 0.042)
    assert value(archive, "flow_m3s", "2010-01-01") == 1
    assert any("from files were kept" in warning for warning in monitor.warnings)
    fetch(archive, services, replace=True)
    assert value(archive, "(precip_mm, flow_m3s)", "2015-12-01") == (3, 1)


def test_empty_answers_erase_nothing_and_are_pointed_out(archive, services):
    fetch(archive, services)
    before, monitor = content(archive), Recorder()
    services.flows, services.rain = {}, {}
    fetch(archive, services, monitor=monitor, replace=True)
    assert content(archive) == before
    assert "gave no flow" in monitor.warnings[1]
    assert "gave no weather" in monitor.warnings[2]


def test_a_stale_answer_and_negative_flows_are_pointed_out(archive, services):
    services.flows["2011-01-01"], monitor = (-5, 16), Recorder()
    fetch(archive, services, end=date(2016, 3, 1), weather=False, monitor=monitor)
    assert "no recent flow. The last is of 2015-12-31" in monitor.warnings[0]
    assert "1 negative flows" in monitor.warnings[1]


def test_passing_faults_are_retried_with_growing_waits(archive, services):
    services.mishaps = [(503, "down"), (500, {}), (429, {})]
    assert fetch(archive, services, weather=False)["added"].sum() == len(services.flows)
    assert [wait for wait in services.waits if wait] == [0.5, 1, 3]


@pytest.mark.parametrize(
    ("mishaps", "message"),
    [
        (["hang"] * 5, "timed out after 0.1 s"),
        ([(503, {"reason": "maintenance"})] * 5, r"answered 503 \(maintenance\)"),
        ([(400, {"message": "bad date"})], r"400 \(bad date\)"),
        ([(200, "<html>")], "unexpected answer"),
        ([(200, {"data": []})], "knows no station"),
        ([(206, {"data": [{}], "next": "?cursor=1"})] * 2, "unexpected answer"),
        ([None] * 2 + [(200, {"data": [], "next": None})] * 4, "has no daily flow"),
        ([None] * 6 + [(200, {"daily": {}})], "Open-Meteo gave an unexpected answer"),
    ],
)
def test_a_lasting_fault_is_named_and_nothing_is_stored(archive, services, mishaps, message):
    services.mishaps = list(mishaps)
    with pytest.raises(tage.DataError, match=message):
        fetch(archive, services, timeout=0.1 if "hang" in mishaps else 60)
    assert archive.rows("FROM basin") == []
