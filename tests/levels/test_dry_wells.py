"""A well that is found dry is stored as such, and never reads as normal."""

import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli
from support.pages import text_of
from tage.core.errors import DataError
from tage.loaders.reading import Basin
from tage.loaders.services.flows import Flow
from tage.loaders.services.heads import Heads
from tage.loaders.well_words import METRES

DRY = "SELECT day(date), round(at_most_m, 2) FROM internal.dry_day ORDER BY date"


def load(archive, text, **options):
    Path("W.csv").write_text(text, "utf-8")
    said = Recorder()
    tage.ingest(archive, "W.csv", monitor=said, **options)
    return " ".join(said.warnings)


@pytest.mark.parametrize(
    ("header", "row", "bound"),
    [
        ("head_m;quality", "2020-07-03;;dry", 99.5),
        ("head_m;quality", "2020-07-03;;À sec", 99.5),
        ("head_m;quality", "2020-07-03;sec;", 99.5),
        ("head_m;quality", "2020-07-03;< 98,5;", 98.5),
        ("head_m;quality", "2020-07-03;98,5;Dry", 98.5),
        ("dtw;quality", "2020-07-03;>101;", -101),
        ("head_m;precip_mm", "2020-07-03;dry;0", 99.5),
        ("head_m;quality", "2020-07-03 08:00;;good\n2020-07-03 09:00;dry;", 99.5),
    ],
)
def test_ways_to_say_dry(archive, header, row, bound):
    load(archive, f"date;{header}\n2020-07-01;99,5;\n2020-07-02;100,5;\n")
    assert "dry on 2020-07-03" in load(archive, f"date;{header}\n{row}\n")
    assert archive.rows(DRY) == [(3, bound)]
    assert archive.column("SELECT count(head_m) FROM trusted_observation") == [2]
    load(archive, f"date;{header}\n2020-07-03;99,1;\n", replace=True)
    assert archive.rows(DRY) == []


def test_a_wrong_flag_can_be_left_out():
    Path("W.csv").write_text("date,head_m\n2020-07-01,99.5\n2020-07-02,dry\n")
    cli("ingest W.csv")
    cli("check W --accept 2020-07-02/2020-07-02")
    with tage.Archive() as archive:
        assert archive.rows(DRY) == []


def test_an_unread_column_that_says_dry_is_named(archive):
    text = "date,head_m,seen\n2020-07-01,99.5,\n2020-07-02,,dry\n"
    assert "seen=quality" in load(archive, text)


def test_a_service_may_say_dry():
    rows = [Flow(date(2020, 7, 1), None, "Approved/DRY"), Flow(date(2020, 7, 2), None, "Approved")]
    days = Heads(rows, METRES).reading(Basin("W"), "USGS").days
    assert days["flow_quality"].tolist() == ["Approved/DRY/dry"]


def test_a_dry_well_is_never_above(archive):
    days, said = rivers.weather()[:"2010-05-31"], Recorder()
    heads = 100 + (days["precip_mm"] - days["pet_mm"]).ewm(halflife=90).mean().round(2)
    lowest, codes = heads[10:].min(), ["DEEP", "LOW"]
    for code in codes:
        tage.ingest(archive, days.assign(head_m=heads[10:]), basin=code, monitor=said)
    order = {"zone": codes, "code": codes, "alerte": [lowest - 0.1, lowest + 0.01], "unit": "m"}
    tage.load_thresholds(archive, pd.DataFrame(order), monitor=said)
    tage.forecast(archive, date="2010-05-30", monitor=said)

    def add(day, head):
        rows = "".join(f"{code},{day},{head}\n" for code in codes)
        load(archive, f"basin,date,head_m\n{rows}", replace=True)

    def published(day):
        page = tage.publish(archive, date=day, out="out", monitor=said)
        found = json.loads(Path("out/bulletin.json").read_text("utf-8"))
        assert all("dry well" in own["doubts"] for own in found["rivers"])
        assert "above" not in {own["state"] for own in found["rivers"] + found["zones"]}
        return text_of(page)

    add("2010-05-31", "dry")
    assert "The well is dry" in published("2010-05-31")  # even before it is forecast again
    add("2010-06-01", "dry")  # which has no weather yet
    rows = tage.forecast(archive, date="2010-06-01", monitor=said).sort_values("basin")
    assert [*rows["level_now"]] == ["not known (dry well)", "alerte or worse (dry well)"]
    assert "Well LOW has been dry since 2010-05-31" in " ".join(said.warnings)
    zones = "SELECT state FROM zone_level WHERE issue_date = $day ORDER BY zone"
    assert archive.column(zones, day=date(2010, 6, 1)) == ["not known", "below"]
    assert "has been dry since 31 May 2010" in published("2010-06-01")
    tage.report(archive, month="2010-05", out="month", monitor=said)
    month = text_of("month/situation.html")
    assert "The well was dry" in month
    assert "did not believe" not in month

    add("2010-06-02", heads.iloc[-1])
    assert {*tage.forecast(archive, date="2010-06-02", monitor=said)["level_now"]} == {"above"}
    with pytest.raises(DataError, match="head_skill"):
        tage.plot_skill(archive, "LOW")
    with pytest.raises(DataError, match="--month"):
        tage.report(archive)
