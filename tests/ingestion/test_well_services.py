"""`tage fetch` and `tage stations` for wells, against mocks that keep the services' faults."""

from datetime import date, timedelta
from pathlib import Path

import pytest

import tage
from support.commands import Recorder
from support.services import days
from support.well_services import AMERICAN, ENGLISH, FRENCH, OLD_CODE
from tage.ingestion.stations.downloading import request_for

HEADS = "SELECT DISTINCT round(head_m, 4) FROM observation WHERE head_m IS NOT NULL ORDER BY 1"
LAST = "SELECT max(date) FROM observation WHERE head_m IS NOT NULL"


@pytest.fixture
def wells(services):
    services.today = date(2016, 1, 10)
    services.wells.add_examples()
    return services.wells.all


def fetch(archive, code, **options):
    monitor = Recorder()
    tage.fetch(archive, code, **{"weather": False, "monitor": monitor} | options)
    return " ".join(monitor.warnings)


def read(code, first):
    request, name = request_for(None, None, 30), tage.loaders.services.service_of(code)[0]
    station = request.read_station(name, code)
    return request.read_series(name, station, first).reading(station.basin, name)


@pytest.mark.parametrize(
    ("code", "unfit", "delay"),
    [(FRENCH, "Incorrecte", 1), (ENGLISH, "Missing", 10), (AMERICAN, "Pumping", 1)],
)
def test_a_well_is_fetched_and_follows_corrections(archive, services, wells, code, unfit, delay):
    well = wells[code]
    assert not fetch(archive, code)
    assert archive.column(HEADS) == [90]
    assert archive.column(LAST) == [services.today - timedelta(delay)]
    assert archive.rows("SELECT measures, area_km2 FROM basin") == [("head", None)]

    services.requests.clear()
    well.marks["2015-11-11"] = unfit
    assert "withdrawn the heads of 2015-11-11" in fetch(archive, code)
    assert min(well.dipped) not in str(services.requests)

    for heads in well.dipped, well.logged:  # it has been levelled anew, and is below the sea
        heads |= dict.fromkeys(heads, -0.5)
    fetch(archive, code)
    assert archive.column(HEADS) == [-0.5]


def test_a_late_dip_is_taken_with_weather_at_the_well(archive, services, wells):
    services.rain = dict.fromkeys(days("2000-01-01", "2016-03-01"), 2.0)
    well = wells[ENGLISH]
    well.logged, well.dipped["2015-12-20"] = {}, 89
    assert "no recent" not in fetch(archive, "ea-sp50/72", weather=True)
    assert {query["latitude"] for query in services.asked("archive")} == {"51.7"}
    assert archive.rows("SELECT year(min(date)) FROM observation WHERE pet_mm > 0") == [(2003,)]
    services.today += timedelta(30)
    fetch(archive, "EA-SP50/72")
    assert archive.column(HEADS) == [89, 90]


def test_either_french_code_names_the_same_well(archive, wells):
    Path("mine.csv").write_text("date,head_m\n2015-12-01,91")
    tage.ingest(archive, "mine.csv", basin=FRENCH)
    assert "1 values from files were kept" in fetch(archive, OLD_CODE.lower())
    assert archive.rows("SELECT basin, ground_m, datum FROM basin") == [(FRENCH, 100, "NGF")]
    Path("order.csv").write_text(f"zone,code,alerte,unit\nNord,{OLD_CODE},90.5,m NGF")
    tage.load_thresholds(archive, "order.csv")
    assert archive.rows("SELECT basin, head_m FROM threshold_season") == [(FRENCH, 90.5)]
    assert archive.column("SELECT stations FROM zone_station") == [[FRENCH]]


def test_a_french_record_of_over_20000_days_comes_whole(wells):
    wells[FRENCH].logged = dict.fromkeys(days("1955-01-01", "2016-01-10"), 90)
    found = read(OLD_CODE, date(1940, 1, 1)).days
    assert len(found) == len(wells[FRENCH].logged) - 1
    assert list(found["flow_quality"][-7:]) == ["Donnée brute/Correcte", *["provisional"] * 6]


def test_a_logger_comes_whole_through_calls_that_are_cut(services, wells, monkeypatch):
    monkeypatch.setattr("tage.loaders.services.england_wells._MOST_ROWS", 1000)
    services.wells.most_rows, wells[ENGLISH].per_day = 1000, 96
    wells[ENGLISH].dipped = {"2015-11-01": 95}
    assert list(read(ENGLISH, date(2015, 1, 1)).days["head_m"]) == [90] * 90


def test_one_of_several_boreholes_must_be_chosen(wells):
    wells[ENGLISH].pipes = "_A", "_B"
    with pytest.raises(tage.DataError, match=f"Fetch {ENGLISH}_A or {ENGLISH}_B"):
        read(ENGLISH, date(2015, 1, 1))
    assert set(read(f"{ENGLISH}_B", date(2015, 1, 1)).days["head_m"]) == {91}


def test_an_american_well_may_have_only_heights_or_no_ground(wells):
    wells[AMERICAN].ground = None
    for parameter, datum, head in ("72019", "ground", -10), ("62611", "NAVD88", 90):
        wells[AMERICAN].parameters = (parameter,)
        found = read(AMERICAN, date(2015, 1, 1))
        assert (found.basin.datum, set(found.days["head_m"])) == (datum, {head})


@pytest.mark.usefixtures("wells")
def test_wells_are_found_by_name_code_and_position():
    searches = {"toulouse": FRENCH, OLD_CODE: FRENCH, "oxford": ENGLISH, "platte": AMERICAN}
    for text, code in searches.items():
        assert tage.stations(text)[["code", "measures"]].to_numpy().tolist() == [[code, "head"]]
    assert list(tage.stations(near=(43.6, 1.4), wells=True)["other_code"]) == [OLD_CODE]
    assert tage.stations(near=(43.6, 1.4), wells=False).empty
