from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tage
from support.commands import Recorder
from support.pages import guide_rows
from tage.ingestion.incoming import load_incoming

TABLES = "reservoir", "reservoir_reading"


def load(archive, text, basins=None, columns=None, **options):
    Path("lake.csv").write_text(text, "utf-8")
    if basins:
        Path("dams.csv").write_text(basins, "utf-8")
    told, reading = Recorder(), tage.ReadOptions(columns=columns or {})
    listing = basins and "dams.csv"
    tage.ingest(archive, "lake.csv", basins=listing, options=reading, monitor=told, **options)
    return told


def volumes(archive):
    return archive.column("SELECT storage_m3 FROM reservoir_reading ORDER BY basin, date")


def months(archive, columns, since="1900-01-01"):
    return archive.rows(
        f"SELECT {columns} FROM reservoir_month WHERE month >= '{since}' ORDER BY month"
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,storage_m3\n2011-06-30,1500000",
        "date,Storage (Mm³)\n2011-06-30,1.5",
        "date,storage_Ml\n2011-06-30,1500",
        "date,storage (acre-feet)\n2011-06-30,1216.07",
        "Date;Volume stocké (hm³)\n30/06/2011;1,5",
        "date,storage\n,hm3\n2011-06-30,1.5",
        "month,storage_hm3\n2011-06,1.5",
        "year,month,storage_hm3\n2011,6,1.5",
        "year,month,day,storage_hm3\n2011,6,30,1.5",
        "date,storage_%,capacity_hm3\n2011-06-30,60,2.5",
        "Date;Remplissage en %;Capacité (hm3)\n30/06/2011;60;2,5",
        "date,filling (%),storage_hm3\n2011-06-30,61,1.5",
    ],
)
def test_storage_is_read_in_any_unit(archive, text):
    load(archive, text)
    assert archive.rows("SELECT basin, date, storage_m3 FROM reservoir_reading") == [
        ("lake", date(2011, 6, 30), pytest.approx(1.5e6, rel=1e-6))
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,storage\n2011-06-30,1.5", "gives no unit"),
        ("date,volume_m3\n2011-06-30,1.5", "NAME=storage"),
        ("date,storage (m3/s)\n2011-06-30,1.5", "no volume"),
        ("date,storage (%)\n2011-06-30,60", "capacity is unknown"),
        ("date,storage_hm3\n2011-06-28,1\n2011-06-29,1\n2011-06-30,-1.5", "line 4.*negative"),
        ("date,storage_hm3,capacity_Ml\n2011-06-30,1.5,2.5", "line 2.*far above its capacity"),
        ("date,storage_hm3\n2011-06-30,1.5\n2011-06-30,1.6", "conflicting"),
        ("date,storage_m3,code\n2011-06-28,1,A\n2011-06-29,1,P\n2011-06-30,1,A", "flag values"),
    ],
)
def test_wrong_storage_is_refused(archive, text, cause):
    with pytest.raises(tage.DataError, match=cause):
        load(archive, text)
    assert not volumes(archive)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,storage_Ml,capacity_hm3\n2011-06-30,1.5,2.5", "never holds 1 %"),
        ("date,storage_hm3,capacity_hm3\n2011-06-30,3,2.5", "120 % of its capacity"),
        ("date,storage_hm3\n2011-06-23,1.5\n2011-06-30,1400", "from 1.5 hm³ on 2011-06-23"),
    ],
)
def test_doubtful_storage_gets_a_warning(archive, text, cause):
    (warning,) = load(archive, text).warnings
    assert cause in warning


def test_a_correction_needs_replace_and_its_gaps_erase(archive):
    first = "date,storage_hm3\n2011-06-16,3\n2011-06-23,2\n2011-06-30,1"
    second = "date,storage_hm3\n2011-06-23,\n2011-06-30,1.5"
    load(archive, first, dry_run=True)
    assert not volumes(archive)
    load(archive, first)
    assert "nothing new" in load(archive, first).notes[0]
    with pytest.raises(tage.DataError, match=r"line 3.*--replace"):
        load(archive, second)
    load(archive, second, replace=True)
    assert volumes(archive) == [3e6, 1.5e6]
    assert archive.rows("SELECT added, replaced FROM ingestion") == [(3, 0), (0, 2)]


def test_the_basins_table_gives_a_name_and_a_capacity(archive):
    text = "date,reservoir,filling (%)\n2011-06-29,a,50\n2011-06-30,b,25"
    load(archive, text, "code,name,capacity_hm3\na,Lac Vert,2\nb,,8")
    assert sorted(months(archive, "reservoir, storage_m3")) == [("Lac Vert", 1e6), ("b", 2e6)]


def test_a_capacity_may_come_later(archive):
    load(archive, "date,storage_hm3\n2011-06-30,1")
    assert months(archive, "filling") == [(None,)]
    tage.ingest(archive, basins=pd.DataFrame({"code": ["lake"], "capacity_hm3": [4]}))
    corrected = pd.DataFrame({"code": ["lake"], "capacity_hm3": [2]})
    with pytest.raises(tage.DataError, match="--replace"):
        tage.ingest(archive, basins=corrected)
    tage.ingest(archive, basins=corrected, replace=True)
    assert months(archive, "filling") == [(0.5,)]


def test_storage_beside_a_flow_is_read_only_on_request(archive):
    text = "date,flow_mm,storage_hm3\n2011-06-30,1,2"
    assert '--column "storage_hm3=storage"' in load(archive, text).warnings[0]
    assert not volumes(archive)
    load(archive, text.replace("30", "29"), columns={"storage_hm3": "storage"})
    assert volumes(archive) == [2e6]
    assert archive.column("SELECT flow_mm FROM observation") == [1, 1]


def test_a_reservoir_is_no_river_but_is_listed_exported_and_removed(archive):
    Path("in").mkdir()
    Path("in/lake.csv").write_text("date,storage_hm3\n2011-06-30,1")
    assert load_incoming(archive, ["in"], None, Recorder()) == []
    assert not archive.rows("FROM basin")
    assert list(tage.status(archive).companions["Reservoirs"]["readings"]) == [1]
    tage.export(archive, "reservoir_reading", "lake.csv", basins="lake")
    tage.remove(archive, basins="lake")
    assert not any(archive.rows(f"FROM {table}") for table in TABLES)
    tage.ingest(archive, "lake.csv")
    assert volumes(archive) == [1e6]


def test_the_usual_is_the_median_of_the_other_years_near_that_date(archive):
    rows = [f"{2000 + n}-06-12,{n}\n{2000 + n}-06-30,50" for n in range(1, 7)]
    load(archive, "\n".join(["date,storage_hm3", *rows, "2007-07-20,9", "2008-06-10,2"]))
    columns = "usual_m3, lowest_m3, highest_m3, years, reason"
    assert months(archive, columns, "2008-06-01") == [(3.5e6, 1e6, 6e6, 6, None)]
    assert guide_rows(archive, "reservoir_month")["usual_m3"].tolist() == [3.5e6]
    archive.execute("INSERT INTO reference_period VALUES (2003, 2020)")
    assert months(archive, columns, "2008-06-01") == [(None, None, None, 4, "too few years")]


def test_a_forecast_stands_in_and_a_silent_reservoir_stays(archive):
    load(archive, "date,storage_hm3\n2011-06-20,1")
    load(archive, "date,flow_mm\n2011-08-02,1")
    for day in "2011-06-25", "2011-07-05":
        archive.execute(
            f"INSERT INTO forecast_reservoir VALUES ('best', 'lake', '{day}', 'Lac Vert', 4e6, "
            f"3e6, '{day}', 0, 0, NULL, NULL, 1)"
        )
    assert months(archive, "reservoir, measured_on, storage_m3, filling, reason") == [
        ("Lac Vert", date(2011, 6, 20), 1e6, None, "too few years"),
        ("Lac Vert", date(2011, 7, 5), 3e6, 0.75, "too few years"),
        ("Lac Vert", None, None, None, "no reading"),
    ]


def test_folsom_agrees_with_pandas(archive, shared):
    path = shared / "data/managed/folsom.csv.gz"
    tage.ingest(archive, path)
    given = pd.read_csv(path, index_col=0, parse_dates=True)["storage_hm3"].dropna() * 1e6
    found = archive.query("FROM reservoir_month ORDER BY month")
    assert list(found["storage_m3"]) == pytest.approx(list(given.resample("MS").last()))
    for row in found.iloc[::5].itertuples():
        years = (year for year in range(1988, 2026) if year != row.month.year)
        days = [row.measured_on + pd.DateOffset(year=year) for year in years]
        others = given.reindex(days, method="nearest", tolerance=pd.Timedelta(days=15)).dropna()
        expected = others.median(), others.min(), others.max(), len(others)
        assert (row.usual_m3, row.lowest_m3, row.highest_m3, row.years) == pytest.approx(expected)
