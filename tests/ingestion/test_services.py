"""`tage fetch`, against mocks that keep the services' limits."""

import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from support.services import LONG_QUERY, STATION, TIMEOUT_REACHED, Gauge, days

pytestmark = pytest.mark.slow

USGS, EA = "USGS-01013500", "EA-47115"


@pytest.fixture(autouse=True)
def six_years(services):
    services.today = date(2016, 1, 10)
    services.flows = dict.fromkeys(days("2010-01-01", "2015-12-31"), (1000, 16))
    services.rain = dict.fromkeys(days("2008-01-01", "2015-12-26"), 3.0)
    services.gauges[USGS] = Gauge(
        "FISH RIVER NEAR FORT KENT", 47.2, -68.6, flows=dict(services.flows)
    )
    services.gauges[EA] = Gauge(
        "Polson Bridge", 50.6, -4.3, flows=dict(services.flows), river="Tamar"
    )


def fetch(archive, station=STATION, **options):
    return tage.fetch(archive, station, **{"end": date(2015, 12, 31)} | options)


def this_morning(services, today="2019-07-01"):
    services.today = date.fromisoformat(today)
    services.flows = dict.fromkeys(days("2018-01-01", today), (1000, 4))
    services.rain = dict.fromkeys(days("2016-01-01", "2019-12-31"), 2.0)


def value(archive, column, day):
    return archive.column(f"SELECT {column} FROM observation WHERE date = $day", day=day)[0]


def test_a_station_code_is_enough_to_reach_a_horizon(services):
    river = rivers.slow().dropna().rename(index=lambda day: f"{day:%Y-%m-%d}")
    services.flows = {day: (round(1000 * flow), 16) for day, flow in river["flow_mm"].items()}
    services.rain = dict.fromkeys(days("1999-10-01", "2011-06-30"), 0) | dict(river["precip_mm"])
    said = cli(f"fetch {STATION.lower()} --end 2011-06-30").stderr
    for caveat in "lags", "point values", "non-commercial":
        assert caveat in said
    assert {query["models"] for query in services.asked("archive")} == {"era5"}
    cli("hindcast --preset national --leads 2")
    assert "Loire" in cli("score").stdout


def test_a_long_record_comes_whole_through_pages_and_without_the_sites_rows(archive, services):
    services.flows = dict.fromkeys(days("1960-01-01", "2015-12-31"), (1000, 16))
    services.site_flows = dict.fromkeys(days("1960-01-01", "2015-12-31"), (1007, 16))
    services.page_size = 7001
    fetch(archive, weather=False)
    assert archive.rows("SELECT count(*), min(flow_mm), max(flow_mm) FROM observation") == [
        (len(services.flows), 1, 1)
    ]
    assert archive.rows("SELECT area_km2, lat, lon FROM basin") == [(86.4, 47.6, 1.3)]


def test_a_second_fetch_asks_for_less_and_takes_revisions(archive, services):
    services.flows["2012-05-01"] = 100_000, 4
    fetch(archive)
    assert value(archive, "precip_mm", "2015-12-31") is None
    services.requests.clear()
    services.flows["2012-05-01"] = 1000, 16
    services.rain |= dict.fromkeys(days("2015-12-20", "2015-12-31"), 5.0)
    fetch(archive)
    assert services.asked("obs_elab")[0]["date_debut_obs_elab"] == "2012-05-01"
    assert services.asked("archive")[0]["start_date"] > "2015-08-01"
    assert value(archive, "(flow_mm, flow_quality)", "2012-05-01") == (1, "16/20")
    assert [value(archive, "precip_mm", day) for day in ("2015-12-20", "2015-12-31")] == [5, 5]


def test_values_from_files_are_kept_unless_replace_is_given(archive, services):
    Path("mine.csv").write_text("date,P,Qls\n2015-12-01,9,42")
    tage.ingest(archive, "mine.csv", basin=STATION)
    monitor = Recorder()
    fetch(archive, monitor=monitor)
    assert value(archive, "(precip_mm, flow_m3s)", "2015-12-01") == (9, 0.042)
    assert value(archive, "flow_m3s", "2010-01-01") == 1
    assert any("from files were kept" in warning for warning in monitor.warnings)
    fetch(archive, replace=True)
    assert value(archive, "(precip_mm, flow_m3s)", "2015-12-01") == (3, 1)


def test_another_area_is_refused_under_the_stations_own_code(archive):
    fetch(archive, weather=False)
    with pytest.raises(tage.DataError, match=rf"Basin {STATION} has area_km2 86\.4 stored"):
        fetch(archive, weather=False, area_km2=50)


def test_empty_answers_erase_nothing_and_are_pointed_out(archive, services):
    fetch(archive)
    before, monitor = content(archive), Recorder()
    services.flows, services.rain = {}, {}
    fetch(archive, monitor=monitor, replace=True)
    assert content(archive) == before
    assert "gave no flow" in monitor.warnings[1]
    assert "gave no weather" in monitor.warnings[2]


def test_a_stale_answer_and_negative_flows_are_pointed_out(archive, services):
    services.flows["2011-01-01"], monitor = (-5, 16), Recorder()
    services.today = date(2016, 3, 2)
    fetch(archive, end=date(2016, 3, 1), weather=False, monitor=monitor)
    assert "no recent flow. The last is of 2015-12-31" in monitor.warnings[0]
    assert "1 negative flows" in monitor.warnings[1]


def test_passing_faults_are_retried_with_growing_waits(archive, services):
    services.mishaps = [(503, "down"), (500, {}), (429, {}, ("Retry-After", 3))]
    assert fetch(archive, weather=False)["added"].sum() == len(services.flows)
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
        ([None] * 2 + [(200, {"data": [], "next": None})] * 5, "has no daily flow"),
        ([None] * 2 + [(200, {"data": [{"code_station": STATION}]})], "unexpected answer"),
    ],
)
def test_a_lasting_fault_is_named_and_nothing_is_stored(archive, services, mishaps, message):
    services.mishaps = list(mishaps)
    with pytest.raises(tage.DataError, match=message):
        fetch(archive, timeout=0.1 if "hang" in mishaps else 60)
    assert archive.rows("FROM basin") == []


def test_flows_are_kept_when_the_weather_fails_and_the_next_fetch_completes_it(archive, services):
    services.mishaps = [None] * 6 + [(200, {"daily": {}})]
    with pytest.raises(tage.DataError, match="Open-Meteo gave an unexpected answer"):
        fetch(archive)
    assert archive.rows("SELECT count(flow_mm), count(precip_mm) FROM observation") == [(2191, 0)]
    fetch(archive)
    assert archive.column("SELECT min(date) FROM observation") == [date(2008, 12, 31)]


@pytest.mark.parametrize("code", [USGS.lower(), EA, "ea-00000002-2321-4289-A1FD-c355e135f4cb"])
def test_other_countries_come_whole_through_pages_nulls_and_disorder(archive, services, code):
    services.page_size = 500
    for gauge in services.gauges.values():
        gauge.flows |= {"2012-02-02": (None, 4), "2015-12-31": (2500, 4)}
    fetch(archive, code, weather=False)
    flows = archive.query("SELECT date, flow_mm FROM observation ORDER BY date")["flow_mm"]
    assert list(flows) == pytest.approx([1] * 2189 + [2.5], rel=1e-5)
    assert value(archive, "flow_quality", "2015-12-31") in ("Provisional", "Unchecked")
    services.requests.clear()
    fetch(archive, code, weather=False)
    assert "2013-12-31" in str(services.requests[-1])


def test_of_two_series_at_a_us_site_the_living_one_is_kept_to(archive, services):
    row = {"time_series_id": "old", "unit_of_measure": "ft^3/s", "value": "7"}
    services.extra_rows = [row | {"time": day} for day in days("2000-01-01", "2014-12-31")]
    fetch(archive, USGS, weather=False, monitor=(monitor := Recorder()))
    assert archive.rows("SELECT count(*), round(min(flow_mm), 3) FROM observation") == [(2191, 1)]
    assert "2 series" in monitor.warnings[0]


def test_two_values_on_a_day_give_the_better_status_or_a_gap(archive, services):
    row = {"code_station": STATION, "resultat_obs_elab": 1500}
    services.extra_rows = [
        row | {"date_obs_elab": "2011-03-20", "code_statut": 4},
        row | {"date_obs_elab": "2011-03-21", "code_statut": 16},
    ]
    fetch(archive, monitor=(monitor := Recorder()))
    assert [value(archive, "flow_m3s", f"2011-03-{day}") for day in (20, 21, 22)] == [1, None, 1]
    assert "2011-03-20. The better status is kept" in monitor.warnings[1]
    assert "2011-03-21. They are gaps" in monitor.warnings[2]


def test_a_site_has_its_own_older_years_and_its_stations_later_ones(archive, services):
    services.site_flows = dict.fromkeys(days("1990-01-01", "2012-12-31"), (2000, 16))
    fetch(archive, STATION[:8], weather=False)
    assert [value(archive, "flow_m3s", f"{year}-06-01") for year in (1990, 2012, 2013)] == [2, 2, 1]


def test_a_swapped_position_is_put_right_before_any_weather_is_asked_for(archive, services):
    services.gauges[STATION].lat, services.gauges[STATION].lon = 1.83, 50.09
    fetch(archive, monitor=(monitor := Recorder()))
    assert archive.rows("SELECT lat, lon FROM basin") == [(50.09, 1.83)]
    assert {query["latitude"] for query in services.asked("archive")} == {"50.09"}
    assert "swapped back" in monitor.warnings[1]


def test_temperature_is_the_basins_and_a_new_altitude_fetches_all_of_it_again(archive, services):
    fetch(archive)
    assert {query["elevation"] for query in services.asked("archive")} == {"nan"}
    before = value(archive, "temp_c", "2009-07-01")
    Path("heights.csv").write_text(f"code,z000,z100\n{STATION},300,2300")
    tage.ingest(archive, basins="heights.csv")
    fetch(archive)
    assert value(archive, "temp_c", "2009-07-01") == pytest.approx(before - 6.5, abs=0.1)
    assert value(archive, "precip_mm", "2009-07-01") == 3  # and not a neighbouring cell's


@pytest.mark.parametrize("from_file", [True, False])
def test_weather_is_averaged_over_an_outline(archive, services, from_file):
    """A quarter of the outline lies in the cell of 47.25° N, and the rest in that of 47.5° N."""
    corners = [[-68.6, 47.325], [-68.4, 47.325], [-68.4, 47.525], [-68.6, 47.525], [-68.6, 47.325]]
    outline, services.gradient = {"type": "Polygon", "coordinates": [corners]}, 1
    Path("shape.geojson").write_text(json.dumps(outline))
    services.gauges[USGS].outline = None if from_file else outline
    fetch(archive, USGS, outlines="shape.geojson" if from_file else None)
    expected = 3 * (0.25 * 1.025 + 0.75 * 1.05)
    assert value(archive, "precip_mm", "2010-01-01") == pytest.approx(expected, abs=0.005)


def test_a_record_from_1940_is_not_fetched_again(archive, services):
    services.flows = dict.fromkeys(days("1940-01-01", "2015-12-31"), (1000, 16))
    services.rain = dict.fromkeys(days("1940-01-01", "2015-12-26"), 3.0)
    del services.rain["1990-05-05"]
    fetch(archive)
    first_rain = "SELECT min(date) FROM observation WHERE precip_mm IS NOT NULL"
    assert archive.column(first_rain) == [date(1980, 1, 1)]
    fetch(archive, start=date(1940, 1, 1))
    assert archive.column(first_rain) == [date(1940, 1, 2)]
    services.spent.clear()
    fetch(archive)
    assert services.spent["Daily"] < 2


def test_the_last_days_are_bridged_marked_and_replaced(archive, services):
    this_morning(services)
    tage.fetch(archive, STATION)
    last = "(flow_m3s, flow_quality, precip_mm, weather_provisional)"
    assert value(archive, last, "2019-06-25") == (1, "4/20", 2, False)
    assert value(archive, last, "2019-06-30") == (1, "provisional", 2.6, True)
    assert archive.column("SELECT max(date) FROM observation") == [date(2019, 6, 30)]
    assert archive.rows("SELECT source, last_run, members, days FROM weather_source") == [
        ("ecmwf", date(2019, 7, 1), 51, 15)
    ]
    assert archive.column("SELECT min(precip_mm) FROM weather_forecast") == [pytest.approx(1.8)]
    Path("mine.csv").write_text("date,P,Qls\n2019-06-29,9,900")
    tage.ingest(archive, "mine.csv", basin=STATION)  # which needs no --replace

    this_morning(services, "2019-07-06")
    services.spent.clear()
    services.requests.clear()
    tage.fetch(archive, STATION)
    assert value(archive, last, "2019-06-30") == (1, "4/20", 2, False)
    assert value(archive, last, "2019-06-29") == (0.9, None, 9, False)
    assert (len(services.requests), round(services.spent["Daily"])) == (5, 14)


def test_without_an_ensemble_the_fetch_goes_on_and_says_so(archive, services):
    this_morning(services)
    services.down = {"ensemble", "observations_tr"}
    tage.fetch(archive, STATION, monitor=(monitor := Recorder()))
    assert "real-time flows from 2019-06-29 on are lacking" in monitor.warnings[1]
    assert "no weather forecast today" in monitor.warnings[2]
    assert value(archive, "precip_mm", "2019-06-30") == 2.6


def test_stations_end_complete_across_an_exhausted_quota_with_no_year_fetched_twice(
    services, monkeypatch
):
    """`benchmarks/services.py` does this with twenty stations, under the real quota."""
    monkeypatch.setattr("support.services.QUOTAS", {"Minutely": 60, "Hourly": 100, "Daily": 999})
    services.rain = dict.fromkeys(days("1990-01-01", "2015-12-31"), 3.0)
    for gauge in services.gauges.values():
        gauge.flows["2000-01-01"] = 1000, 16
    command = f"fetch {STATION} {USGS} {EA} --end 2015-12-31"
    said = cli(command, status=1).stderr
    assert "about 261 calls" in said
    assert f"renewed within the hour. Still incomplete: {USGS}, {EA}." in said
    services.spent.clear()
    cli(command)
    with tage.Archive() as archive:
        counts = "SELECT DISTINCT count(precip_mm), count(flow_mm) FROM observation GROUP BY basin"
        assert archive.rows(counts) == [(len(days("1998-12-31", "2015-12-31")), 2192)]
    assert {count for (_, day), count in services.served.items() if day < "2015-09"} == {1}


def test_a_key_lifts_the_quota_and_is_neither_stored_nor_printed(services, monkeypatch):
    services.key, services.spent["Daily"] = "s3cr3t-right", 10_000
    command, said = f"fetch {STATION} --end 2015-12-31", ""
    for key, status in ("s3cr3t-wrong", 1), ("s3cr3t-right", 0):
        monkeypatch.setenv("TAGE_OPEN_METEO_KEY", key)
        said += cli(command, status).output
    assert "Check $TAGE_OPEN_METEO_KEY" in said
    with tage.Archive() as archive:
        stored = str(archive.rows("FROM ingestion") + archive.rows("FROM station"))
    assert "s3cr3t" not in said + stored + str(services.requests)


def test_the_archive_is_free_during_a_download(archive, services):
    reader = "import duckdb; duckdb.connect('tage.duckdb', read_only=True)"
    statuses = []

    def look(path):
        if path.endswith(("sites", "archive")):
            statuses.append(subprocess.run([sys.executable, "-c", reader]).returncode)

    services.on_request = look
    fetch(archive)
    assert statuses == [0, 0, 0]


def test_a_programs_temporary_table_survives_a_fetch(archive):
    archive.execute("CREATE TEMP TABLE mine AS SELECT 1")
    fetch(archive, weather=False)
    assert archive.rows("FROM mine") == [(1,)]


@pytest.mark.parametrize(
    ("arguments", "codes"),
    [
        ("polson", ["EA-00000002-2321-4289-a1fd-c355e135f4cb"]),
        ("fort kent", [USGS]),
        ("--river LOIRÉ --service hubeau", [STATION]),
        ("--near 47.5,1.3", [STATION]),
        ("--near 47.5,1.3 --radius 5", []),
    ],
)
def test_stations_are_found_by_name_river_and_position(arguments, codes):
    assert [
        line.split()[0] for line in cli(f"stations {arguments}").stdout.splitlines()[2:]
    ] == codes


def test_a_check_tries_each_service_and_stores_nothing(services):
    this_morning(services)
    services.gauges[USGS].flows = services.gauges[EA].flows = services.flows
    services.wells.add_examples()
    assert cli("fetch --check").stdout.count("works") == 9
    services.down = {"/usgs"}
    said = cli("fetch --check", status=1).stdout
    assert (said.count("works"), "FAILS  USGS" in said) == (7, True)
    assert not Path("tage.duckdb").exists()


def test_slow_queries_are_asked_again_for_shorter_periods(archive, services):
    services.longest_days = 1000
    services.rain |= dict.fromkeys(days("2015-12-27", "2015-12-31"), 3.0)
    fetch(archive, USGS)
    counts = "SELECT count(flow_mm), count(precip_mm) FROM observation"
    assert archive.rows(counts) == [(2191, len(days("2008-12-31", "2015-12-31")))]
    assert services.asked("daily/items")[0]["time"] == "1940-01-01/1964-12-31"
    assert len(services.asked("daily/items")) < 70


def test_a_passing_cancellation_costs_few_requests_and_a_lasting_one_is_named(archive, services):
    services.mishaps = [LONG_QUERY, None, None, None, LONG_QUERY]
    fetch(archive, USGS, weather=False)
    assert len(services.asked("daily/items")) <= 8
    services.longest_days = 0
    with pytest.raises(tage.DataError, match="gave up on a slow query, 5 times running"):
        fetch(archive, USGS, weather=False)


def test_an_answer_that_breaks_off_midway_is_asked_for_again(archive, services):
    this_morning(services)
    halves = [(200, '{"daily":{"time":["2019-07-01",' + TIMEOUT_REACHED[1])] * 2

    def break_off(path):
        if path.endswith("ensemble") and halves:
            services.mishaps.append(halves.pop())

    services.on_request = break_off
    tage.fetch(archive, STATION)
    assert archive.rows("SELECT members, days FROM weather_source") == [(51, 15)]


@pytest.mark.parametrize("code", [USGS, EA])
def test_withdrawn_flows_are_erased_even_if_approved_or_the_latest(archive, services, code):
    flows, last = services.gauges[code].flows, "SELECT max(date) FROM observation WHERE flow_mm > 0"
    flows["2015-12-31"] = 9000, 4
    fetch(archive, code, weather=False)
    flows |= dict.fromkeys(["2015-06-01", "2015-12-30", "2015-12-31"], (None, 4))
    fetch(archive, code, weather=False, monitor=(monitor := Recorder()))
    assert value(archive, "(flow_mm, flow_m3s, flow_quality)", "2015-06-01") == (None,) * 3
    assert archive.column(last) == [date(2015, 12, 29)]
    assert "withdrawn the flows of 2015-06-01, 2015-12-30" in monitor.warnings[-1]

    flows["2015-12-29"] = None, 4  # and the answer has no flow at all
    fetch(archive, code, weather=False, start=date(2015, 12, 29))
    assert archive.column(last) == [date(2015, 12, 28)]


def test_a_withdrawal_spares_the_value_of_a_file(archive, services):
    fetch(archive, USGS, weather=False)
    Path("mine.csv").write_text("date,Qls\n2015-12-31,42")
    tage.ingest(archive, "mine.csv", basin=USGS, replace=True)
    services.gauges[USGS].flows["2015-12-31"] = None, 4
    for start in None, date(2015, 12, 31):
        fetch(archive, USGS, weather=False, start=start, monitor=(monitor := Recorder()))
        assert value(archive, "flow_m3s", "2015-12-31") == 0.042
        assert "withdrawn" not in str(monitor.warnings)


@pytest.mark.parametrize("hour", [8, 14])
def test_english_weather_is_of_the_day_from_nine_like_the_flows(archive, services, hour):
    this_morning(services)
    services.gauges[EA].flows, services.hour_utc = services.flows, hour
    services.rain |= {"2019-03-02": 26.0, "2019-07-02": 26.0}  # 10 mm more before 09:00, 14 after
    tage.fetch(archive, EA)
    assert [value(archive, "precip_mm", f"2019-03-0{day}") for day in (1, 2, 3)] == [12, 16, 2]
    assert archive.rows("SELECT last_run, days FROM weather_source") == [(date(2019, 7, 1), 15)]
    first = "SELECT precip_mm FROM weather_forecast WHERE member = '0' ORDER BY date LIMIT 3"
    assert archive.column(first) == [12, 16, 2]
