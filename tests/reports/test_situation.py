"""The monthly situation report: what it says of droughts, and of what it does not know."""

import json
import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.browser import open_and_check
from support.commands import Recorder, cli
from support.levels import set_members, set_thresholds
from support.pages import queries_of, text_of

pytestmark = pytest.mark.slow

MARKUP = "=<b>Val d’Été</b> & co"


def figures(folder="out"):
    return json.loads(Path(folder, "situation.json").read_text("utf-8"))


def station(code, folder="out"):
    return next(own for own in figures(folder)["stations"] if own["basin"] == code)


def steady(seed=0):
    """Twenty years in which each year's flow is about 1 mm, and each day's rain about 2."""
    random, dates = np.random.RandomState(seed), pd.date_range("1991", "2010-12-31", name="date")
    years = random.uniform(0.9, 1.1, 20)[dates.year - 1991]
    values = {
        "precip_mm": 2 * years * random.uniform(0, 2, len(dates)) ** 3 / 2,
        "pet_mm": 1.5,
        "flow_mm": years * random.uniform(0.95, 1.05, len(dates)),
    }
    return pd.DataFrame(values, dates).round(3)


def load(archive, **records):
    days = pd.concat(records, names=["basin"]).reset_index()
    places = pd.DataFrame({"code": [*records], "area_km2": 86.4, "lat": 48})
    tage.ingest(archive, days, basins=places.assign(lon=np.arange(len(records)) / 10))


def real(archive, shared, folder, count):
    folder = shared / "data" / folder
    files = sorted(set(folder.iterdir()) - {folder / "basins.csv"})
    tage.ingest(archive, files[::count], basins=folder / "basins.csv")


def test_august_2003_is_a_drought_in_france_and_a_wet_month_is_calm(archive, shared, browser):
    real(archive, shared, "daily_fr", 4)
    page = tage.report(archive, month="2003-08", against=2011, out="out")
    assert page == Path("out/situation.html")
    rain, flows, levels = figures()["summary"]
    assert re.search("were dry or very dry in [45] of 5 basins", rain)
    assert re.match("[345] of 5 rivers were low or very low for August", flows)
    assert re.match("On 31 August, [345] of 5 rivers were below", levels)

    record = pd.read_csv(shared / "data/daily_fr/A273011002.csv", index_col=0, parse_dates=True)
    augusts = record.loc[record.index.month == 8, "flow_mm"]
    own = station("A273011002")
    assert own["flow_1"]["amount"] == pytest.approx(augusts["2003"].mean() * 224.04 / 86.4, 0.01)
    assert own["flow_1"]["normal"] == pytest.approx(augusts.mean() * 224.04 / 86.4, 0.01)
    assert own["recharge"]["amount"] == pytest.approx(
        record["2002-09":"2003-08"]["precip_mm"].sum()
    )
    assert text_of(page).count("2003 2011") == 5
    for query in queries_of(page):
        archive.rows(query)
    printed = open_and_check(browser, page.resolve())
    assert printed.evaluate("document.querySelector('.summary').offsetHeight") < 1000

    tage.report(archive, month="2001-03", lang="fr", out="out")
    assert "aucun n’était bas" in figures()["summary"][1]


def test_august_1976_is_a_drought_in_britain(archive, shared):
    real(archive, shared, "daily_gb", 10)
    text = text_of(tage.report(archive, month="1976-08"))
    assert "5 of 5 rivers were low or very low for August" in text
    assert "over 45 years" in text


def test_what_is_not_known_never_reads_as_calm(archive):
    silent, gappy, stuck = steady(1), steady(2), steady(3)
    silent.loc["2010-06":, :] = np.nan
    gappy.loc["2010-08-20":"2010-08-31", "flow_mm"] = np.nan
    stuck.loc["2010-08-05":"2010-08-31", "flow_mm"] = 1.234
    wet = steady()
    wet.loc["2010", "flow_mm"] *= 2
    load(archive, WET=wet, SILENT=silent, GAPPY=gappy, STUCK=stuck, NEW=steady(4).loc["2009":])
    text = text_of(tage.report(archive, month="2010-08", out="out"))
    assert "Of 2 rivers rated, none was low for August" in text
    assert "3 more cannot be rated, and may be low" in text
    assert "none of the rivers whose level is known and in season was below" in text
    assert "The level of 3 rivers on 31 August is not known" in text
    assert "The gauge seems stuck on one value, and the river may have been lower: STUCK." in text
    reasons = [station(code)["flow_1"]["reason"] for code in ("SILENT", "GAPPY", "NEW")]
    assert reasons == ["too many gaps", "too many gaps", "record too short"]
    assert station("WET")["doubts"] == []


def test_late_days_wrong_units_and_idle_thresholds_are_named(archive):
    late, tenths, litres = steady(1), steady(2), steady(3)
    late.loc["2010-10-29":, "flow_mm"] = np.nan
    tenths.loc["2010-10", "precip_mm"] *= 10
    litres.loc["2010-09", "flow_mm"] *= 100
    load(archive, LATE=late, TENTHS=tenths, LITRES=litres)
    set_thresholds(archive, *(f"{code},alert,0.8,1,06-01,10-15" for code in ("TENTHS", "LITRES")))
    tage.set_reference(archive, "1971-2009")
    text = text_of(tage.report(archive, month="2010-10", out="out"))
    assert "provisional. The month’s last days have not come in for 1 station." in text
    assert figures()["summary"][2] == (
        "On 31 October, 2 rivers had no threshold in force, however low the flows. "
        "The level of 1 river on 31 October is not known."
    )
    doubts = [station(code)["doubts"] for code in ("LATE", "TENTHS", "LITRES")]
    assert doubts == [[], ["outsized rain"], ["outsized flow"]]
    assert "Normals are those of 1991 to 2009" in text


def test_a_zones_days_are_counted_under_its_order_and_its_name_stays_text(archive):
    days = steady()
    days.loc["2010-07-01":"2010-07-10", "flow_mm"] *= 0.6
    days.loc["2010-07-11":"2010-08-31", "flow_mm"] *= 0.2
    days.loc["1995-03-01":"1995-03-21", "flow_mm"] *= 0.6
    days.loc["1995-09", "flow_mm"] *= 0.6  # after August, so it does not count
    load(archive, A=days)
    header = "zone,basin,alert (mm),crisis (mm),enter_after"
    set_thresholds(archive, f"{MARKUP},A,0.75,0.4,3", header=header)
    tage.set_reference(archive, "1991-2008")
    text = text_of(tage.report(archive, month="2010-08", out="out"))
    assert "1 of 1 zone was in a drought level, with 1 in “crisis”" in text
    assert "Normals are those of 1991 to 2008" in text
    assert MARKUP in text
    table = pd.read_csv("out/situation-levels.csv")
    assert table[["code", "threshold", "days", "usual_days"]].to_numpy().tolist() == [
        [f"'{MARKUP}", "alert", 10, pytest.approx(19 / 18, 1e-5)],
        [f"'{MARKUP}", "crisis", 50, 0],
    ]


def test_a_reservoir_is_held_to_its_usual_storage(archive):
    load(archive, A=steady())
    rows = [f"LAKE,{year}-08-31,{20 if year == 2010 else 50}" for year in range(2001, 2011)]
    rows += [f"TYPO,{year}-08-31,{500 if year == 2010 else 50}" for year in range(2001, 2011)]
    Path("lake.csv").write_text("\n".join(["code,date,storage (hm3)", *rows]))
    tage.ingest(archive, "lake.csv")
    text = text_of(tage.report(archive, month="2010-08"))
    assert "1 reservoir held 40 % of its usual storage" in text
    assert "is left out of the total: TYPO." in text


def test_a_missed_crossing_is_named_beside_the_outlook_and_the_soil(studied, browser):
    lowest = rivers.slow().loc["2010-06-02":"2010-06-30", "flow_mm"]
    set_thresholds(studied, f"SLOW,alert,{lowest.min() + 0.0005},1,,")
    set_members(studied, "[9, 9]")
    tage.archive.levels.restate_basins(studied, ["SLOW"])
    tage.publish(studied, date=date(2010, 6, 1), out="first")
    tage.forecast(studied, date="2010-06-30")
    assert tage.report(studied, month="2010-06", out="out") == Path("out/index.html")
    text = text_of("out/situation.html")
    assert f"SLOW, “alert” on {lowest.idxmin().day} Jun" in text.partition("missed:")[2]
    assert station("SLOW")["outlook_1"]["reason"] == "record too short"

    fit = "SELECT parameters FROM forecast_calibration WHERE basin = 'SLOW'"
    (parameters,) = studied.column(f"{fit} ORDER BY record_last_day DESC LIMIT 1")
    days = rivers.slow().loc[:"2010-06-30"]
    run = tage.models.MODELS["gr4j"].simulate(
        tage.models.Forcing(days["precip_mm"].to_numpy(), days["pet_mm"].to_numpy()),
        np.array(parameters),
    )
    assert station("SLOW")["soil"]["amount"] == pytest.approx(
        run.production[-1] / parameters[0], 1e-5
    )
    open_and_check(browser, Path("out/situation.html").resolve())


def test_a_large_network_has_its_worst_first_and_all_on_further_pages(archive, monkeypatch):
    monkeypatch.setattr("tage.reports.situation.page._MOST_ROWS", 2)
    low = steady()
    low.loc["2010-08", "flow_mm"] /= 2
    load(archive, AAA=steady(1), BBB=steady(2), CCC=steady(3), ZZZ=low)
    text = text_of(tage.report(archive, month="2010-08", out="out"))
    assert "Its return period ZZZ" in text
    assert "These are the worst 2 of 4" in text
    assert "From CCC to ZZZ" in text_of("out/situation-2.html")
    monkeypatch.setattr("tage.reports.situation.page._MOST_ROWS", 4)
    tage.report(archive, month="2010-08", out="out")
    assert not Path("out/situation-2.html").exists()


def test_update_writes_last_months_report_once_and_again_after_a_correction(studied):
    def morning():
        return tage.update(studied, end=date(2010, 6, 1), monitor=Recorder()).situation

    assert morning() == Path("tage-bulletin/2010-05/situation.html")
    assert not figures("tage-bulletin/2010-05")["provisional"]
    assert morning() is None
    studied.execute("UPDATE observation SET precip_mm = 9 WHERE date = '2010-01-31'")
    assert morning()
    studied.execute("UPDATE observation SET flow_quality = 'P' WHERE date = '2010-05-31'")
    assert "This report is provisional. The data of 2 stations" in text_of(morning())


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--month 1980-06", 1, "no rain or flow of 1980-06. Its records run from 1999-10-01"),
        ("--month 2999-06", 1, "2999-06 is not over"),
        ("--month 2004-06 --against 1976", 2, "another year that has flows, from 1999 to 2011"),
        ("--against 2003", 2, "Add --month"),
    ],
)
def test_a_report_that_cannot_be_written_says_why(studied_copy, arguments, status, cause):
    assert cause in cli(f"report {arguments}", status).output
