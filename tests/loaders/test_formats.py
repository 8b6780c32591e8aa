import shutil
from datetime import date
from pathlib import Path

import pytest

import tage
from support.commands import Recorder
from tage.loaders import ReadOptions, Source, read_basins, read_records


@pytest.fixture
def samples(shared):
    return shared / "data/formats"


@pytest.mark.parametrize(
    ("sample", "name", "day", "column", "value"),
    [
        ("camels_fr/*1001.csv", "CAMELS-FR", "1970-01-01", "flow_m3s", 9.55),
        ("camels_us/11284400_s*", "CAMELS-US", "1980-01-01", "flow_m3s", 0.073624),
        ("camels_gb/*", "CAMELS-GB", "2015-09-21", "flow_mm", 0.21),
        ("caravan/*.nc", "Caravan", "2000-01-01", "flow_mm", 0.92),
        ("hubeau/*1900.json", "Hub'Eau", "1900-01-01", "flow_m3s", 155),
        ("usgs/*", "USGS RDB", "1978-10-01", "flow_m3s", 2.831685),
        ("grdc/*", "GRDC", "1942-12-30", "flow_m3s", 1),
    ],
)
def test_each_sample_is_recognised_by_content(archive, samples, sample, name, day, column, value):
    (file,) = samples.glob(sample)
    assert list(tage.ingest(archive, shutil.copy(file, "download"))["format"]) == [name]
    first = archive.rows(f"SELECT date, {column} FROM observation ORDER BY date LIMIT 1")
    assert first == [(date.fromisoformat(day), pytest.approx(value, abs=5e-7))]


@pytest.mark.parametrize(
    ("sample", "message"),
    [("hydroportail/*", "water levels in mm"), ("hubeau/*empty*", "no flow"), ("fews/*", "XML")],
)
def test_a_sample_without_a_record_of_flow_is_refused(archive, samples, sample, message):
    with pytest.raises(tage.DataError, match=message):
        tage.ingest(archive, samples / sample)


def test_camels_us_files_merge_into_a_record_ready_to_model(archive, samples):
    tage.ingest(archive, sorted(samples.glob("camels_us/11284400*"), reverse=True))
    assert archive.rows("SELECT basin, area_km2, lat FROM basin") == [
        ("11284400", 42.457648, 37.76)
    ]
    assert archive.rows(
        "SELECT count(precip_mm + pet_mm + flow_mm), arg_min(flow_mm, date) FROM observation"
    ) == [(1096, pytest.approx(0.073624 * 86.4 / 42.457648, rel=1e-5))]


def test_caravan_gets_oudins_pet_and_says_so(archive, samples):
    monitor, table = Recorder(), samples / "caravan/attributes_other_lamah.csv"
    tage.ingest(archive, samples / "caravan", basins=table, monitor=monitor)
    assert 500 < archive.column("SELECT 365 * avg(pet_mm) FROM observation")[0] < 750
    assert "Oudin" in monitor.warnings[0]


def test_camels_fr_attributes_are_a_basins_table(archive, samples):
    assert set(tage.ingest(archive, samples / "camels_fr")["basin"]) == {"K287191001"}
    (file,) = samples.glob("camels_fr/*attributes.csv")
    ill = read_basins(Source(file), ReadOptions())["A105003001"]
    assert (ill.name, ill.area_km2, round(ill.lat, 2)) == ("L'Ill à Altkirch", 238.2, 47.63)


def read(text, name="download.txt", encoding="utf-8"):
    Path(name).write_text(text, encoding)
    return read_records(Source(name), ReadOptions())


def test_hydroportail_flows_take_their_unit_from_the_header():
    header = '"Date (TU)","Valeur (en l/s)","Statut","Qualification"\n'
    (reading,) = read(f'{header}2026-06-01T00:00:00.000Z,"1500","16",20', "K447001001_Q.csv")
    assert reading.basin.basin == "K447001001"
    assert reading.days[["flow_m3s", "flow_quality"]].to_numpy().tolist() == [[1.5, "16/20"]]


def test_usgs_sites_share_a_file_and_ice_is_a_gap():
    site = "#\nagency_cd\tsite_no\tdatetime\t{0}_00060_00003\t{0}_00060_00003_cd\n"
    site += "5s\t15s\t20d\t14n\t10s\n"
    rows = "USGS\t{0}\t2000-01-01\tIce\tP\nUSGS\t{0}\t2000-01-02\t{1}\tA\n"
    readings = read(site.format(1) + rows.format("01", 0) + site.format(2) + rows.format("02", 1e4))
    flows = {r.basin.basin: r.days["flow_m3s"].dropna().tolist() for r in readings}
    assert flows == {"01": [0], "02": [283.16846592]}


def test_grdc_in_latin_1_gives_its_area_and_refuses_monthly_means():
    text = """# Title: GRDC STATION DATA FILE
# GRDC-No.: 42
# Latitude (DD): -999.0
# Catchment area (km²): 86.4
# Data Set Content: MEAN DAILY DISCHARGE (Q)
YYYY-MM-DD;hh:mm; Value
2000-01-01;--:--; -999.000
2000-01-02;--:--; 1.250
"""
    (reading,) = read(text, encoding="latin-1")
    assert (reading.basin.basin, reading.basin.area_km2, reading.basin.lat) == ("42", 86.4, None)
    assert reading.days["flow_m3s"].dropna().tolist() == [1.25]
    with pytest.raises(tage.DataError, match="MONTHLY"):
        read(text.replace("DAILY", "MONTHLY"))
