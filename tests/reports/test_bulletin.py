import csv
import re
from pathlib import Path

import numpy as np
import pytest
import xarray

import tage
from support import rivers
from support.commands import Recorder, cli
from support.levels import SLOW, figures_of, set_flows, set_members, set_thresholds
from support.pages import queries_of, text_of
from tage.reports.bulletin.rivers import River

pytestmark = pytest.mark.slow

SUMMER_ONLY = "SLOW,watch,0.4,,7,9"
# Flows, members and thresholds; then the level, the sentence, and the cells after the last flow.
STATES = {
    "fine": (
        ("1", "[1, 1, 1, 1]", None),
        ("above", None),
        "above its thresholds. It is unlikely to fall below its “watch” threshold within 30 days "
        "(chance: <5 %).",
        "normal >95 % normal >95 % normal >95 % watch <5 %",
    ),
    "at risk": (
        ("1", "[1, 1, 1, 0.3]", None),
        ("above", None),
        "It may fall below its “watch” threshold within 30 days (chance: 25 %).",
        "normal 75 % normal 75 % normal 75 % watch 25 %",
    ),
    "below and worsening": (
        ("if(ago < 5, 0.3, 1)", "[if(ahead < 20, 0.3, 0.1)]", None),
        ("below", "watch"),
        "below its “watch” threshold since 28 May 2010. It is likely to fall below its “crisis” "
        "threshold by 21 June 2010",
        "watch >95 % watch >95 % crisis >95 % crisis >95 % even odds by 21 Jun",
    ),
    "recovering": (
        ("if(ago < 5, 0.1, 1)", "[1, 1, if(ahead < 10, 0.1, 1), 0.1]", None),
        ("below", "crisis"),
        "On 29 June 2010 it is likely to be above its thresholds again (chance: 75 %).",
        "crisis 50 % normal 75 % normal 75 % –",
    ),
    "recovering for a while": (
        ("0.1", "[if(ahead BETWEEN 25 AND 35, 1, 0.1)]", None),
        ("below", "crisis"),
        "But it is likely to be below one again in the week of 7 July 2010.",
        "crisis >95 % crisis >95 % normal >95 % –",
    ),
    "dry": (
        ("if(ago < 3, 0, 1)", "[0, 0]", "SLOW,crisis,0,,,"),
        ("below", "crisis"),
        "The river is dry. It has been below its “crisis” threshold since 30 May 2010.",
        "crisis >95 % crisis >95 % crisis >95 % –",
    ),
    "below on the mean alone": (
        ("if(ago = 0, 0.5, 0.3)", "[0.5]", "SLOW,watch,0.4,3,,"),
        ("below", "watch"),
        "On 29 June 2010 it is likely to be above its thresholds again",
        "normal >95 % normal >95 % normal >95 % –",
    ),
    "no recent flow": (
        ("if(ago < 8, NULL, 0.1)", "[1]", None),
        ("no recent flow", "crisis"),
        "level is not known. The last flow that this forecast had is of 24 May 2010. It was below "
        "the “crisis” threshold.",
        "normal >95 % normal >95 % normal >95 % –",
    ),
    "out of season": (
        ("0.1", "[0.1]", SUMMER_ONLY),
        ("out of season", None),
        "None of the river’s thresholds holds at this time of year. It is likely to fall below its "
        "“watch” threshold by 1 July 2010",
        "out of season out of season out of season watch >95 % even odds by 1 Jul",
    ),
    "at the season's end": (
        ("0.1", "[0.1]", "SLOW,watch,0.4,,1 April,10 June"),
        ("below", "watch"),
        "On 29 June 2010 none of its thresholds will hold.",
        "watch >95 % out of season out of season –",
    ),
}


def bulletin(archive, month="2010-06", **options):
    return text_of(tage.report(archive, month=month, **options))


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", STATES)
def test_the_level_the_sentence_the_table_and_the_figures_agree(studied, name):
    (flows, members, thresholds), (state, threshold), sentence, cells = STATES[name]
    tage.remove(studied, basins="DRY")
    set_flows(studied, flows)
    set_members(studied, members)
    if thresholds:
        set_thresholds(studied, thresholds)
    page = tage.report(studied, month="2010-06")
    text, figures = " ".join(text_of(page).replace("*", "").split()), figures_of(page)
    (row,) = rows_of(page.with_name("rivers.csv"))

    assert studied.rows("SELECT state, threshold FROM current_level") == [(state, threshold)]
    assert (figures["state"], figures["threshold"]) == (state, threshold)
    assert (row["state"], row["threshold"] or None) == (state, threshold)
    label = {"below": threshold, "above": "normal"}.get(state, state)
    assert re.search(rf"1 {label} .* 1 SLOW {label} .* {re.escape(cells)} “Normal”", text)
    assert sentence in text
    assert ("1 of 1 river is below" in text) == (state == "below")
    assert ("No river here is below" in text) == (state in ("above", "out of season"))
    assert ("1 is likely to reach a worse level" in text) == ("even odds" in cells)
    assert bool(figures["next"] and figures["next"]["probability"] >= 0.5) == ("even odds" in cells)
    weeks = [
        week["threshold"] or week["state"].replace("above", "normal") for week in figures["outlook"]
    ]
    assert re.match(".*".join(weeks), cells)
    assert [row[f"week_{n}_state"] for n in (1, 2, 4)] == [w["state"] for w in figures["outlook"]]
    assert not (state == "no recent flow" and any(week["useful"] for week in figures["outlook"]))


def test_a_stale_or_lapsed_forecast_gives_no_all_clear(studied):
    set_flows(studied, "1")
    set_members(studied, "[1]")
    studied.execute(f"UPDATE observation SET flow_mm = 0.1 WHERE {SLOW} AND date = '2010-06-01'")
    page = tage.report(studied, month="2010-06")
    assert (figures_of(page)["threshold"], figures_of(page)["doubts"]) == ("crisis", ["stale"])
    assert "so they are stale: SLOW" in text_of(page)

    page = tage.report(studied, date="2010-06-09")
    figures, text = figures_of(page), text_of(page)
    assert (figures["state"], figures["outlook"], figures["next"]) == ("no recent flow", [], None)
    assert "The level of 2 rivers is not known." in text
    assert not re.search("No river here|None is likely", text)


def test_the_worst_come_first_and_a_river_without_a_forecast_is_counted(studied):
    tage.ingest(studied, rivers.save(rivers.slow(), "NEW.csv"))
    studied.execute(
        "UPDATE observation SET flow_mm = 5 WHERE basin = 'DRY' AND date = '2010-06-01'"
    )
    for flow, expected in ("0.1", ["SLOW", "NEW", "DRY"]), ("1", ["NEW", "DRY", "SLOW"]):
        set_flows(studied, flow)
        set_members(studied, "[9]")
        page = tage.report(studied, month="2010-06")
        assert [row["basin"] for row in rows_of(page.with_name("rivers.csv"))] == expected
        assert "The level of 1 river is not known" in text_of(page)


def test_each_bulletin_says_what_changed_and_joins_the_past_ones(studied):
    tage.forecast(studied, date="2010-06-08")
    set_thresholds(studied, "SLOW,alerte,99,,5 June,31 October")
    first = tage.report(studied, date="2010-06-01")
    assert (figures_of(first)["state"], figures_of(first)["previous"]) == ("out of season", None)
    page = tage.report(studied, date="2010-06-08")
    assert re.search(r"Since 1 June 2010, [12] ha(s|ve) worsened", text_of(page))
    assert "since 5 Jun was out of season" in text_of(page)
    assert "so the level may be wrong: SLOW" in text_of(page)

    past = Path("tage-bulletin/past")
    (past / "2010-05-01-en.json").write_text("{")
    monitor = Recorder()
    tage.report(studied, date="2010-06-08", monitor=monitor)
    assert "2010-05-01-en.json is damaged" in monitor.warnings[0]
    assert re.search(
        "8 June 2010 .* 1 alerte .* 1 June 2010 .* 1 out of season", text_of(past / "index.html")
    )
    assert "As of 1 June 2010" in text_of(past / "2010-06-01-en.html")


@pytest.mark.parametrize("useful_days", [7, 999])
def test_grey_is_explained_only_where_something_is_grey(studied, monkeypatch, useful_days):
    of = River.of

    def trusted(*given):
        river = of(*given)
        river.forecast["useful_days"] = useful_days
        return river

    monkeypatch.setattr(River, "of", trusted)
    page = tage.report(studied, month="2010-06")
    is_grey = 'class="beyond"' in page.read_text("utf-8")
    assert is_grey == (useful_days == 7)
    for note in "* Grey cells", "* Beyond the", "the greyed days", "later day is greyed":
        assert (note in text_of(page)) == is_grey


def test_flows_are_in_the_users_unit_on_the_page_and_in_the_files(studied):
    set_thresholds(studied, "SLOW,2000", header="code,alerte (L/s)")
    set_flows(studied, "0.3")
    set_members(studied, "[0.1, 0.2, 0.3]")
    page = tage.report(studied, month="2010-06")
    assert "The flow was 1,500 L/s" in text_of(page)
    assert figures_of(page)["thresholds"][0]["seasons"] == [
        {"from": "01-01", "to": "12-31", "flow": 2000}
    ]
    day = next(row for row in rows_of(page.with_name("flows.csv")) if row["basin"] == "SLOW")
    assert (day["date"], day["unit"], float(day["q50"])) == ("2010-06-02", "L/s", 1000)

    tage.export(studied, "forecast", "own.nc", basins="SLOW")
    for file in page.with_name("forecast.nc"), "own.nc":
        with xarray.open_dataset(file) as dataset:
            slow = dataset.sel(basin="SLOW")
            assert str(slow["issue_date"].to_numpy()).startswith("2010-06-01")
            found = slow["discharge"].sel(time="2010-07-15").dropna("member")
            np.testing.assert_allclose(found, [0.5, 1, 1.5], rtol=1e-6)


def test_each_doubt_is_stated_only_where_it_applies(studied):
    doubts = "Stale data", "is missing", "its data have been corrected"
    assert not any(doubt in bulletin(studied) for doubt in doubts)
    days = rivers.slow()[:"2010-05-10"]
    days.loc["2010-05-08":, "flow_mm"] = None
    tage.ingest(studied, rivers.save(days, "LATE.csv"))
    tage.forecast(studied, basins="LATE", date="2010-06-01")
    Path("SLOW.csv").write_text("date,P\n2010-05-01,99")
    tage.ingest(studied, "SLOW.csv", replace=True)
    page = bulletin(studied)
    assert "Stale data: this forecast starts from 10 May 2010, 22 days" in page
    assert "The flow of 10 May 2010 is missing. The last one observed is 3 days older" in page
    assert "The last flow that this forecast had is of 7 May 2010" in page
    assert page.count("its data have been corrected") == 1
    assert page.count("Trust unknown:") == 1  # LATE has no hindcast


def test_earlier_forecasts_are_checked_against_what_was_known_then(studied):
    assert "no earlier forecast" in bulletin(studied)
    tage.forecast(studied, date="2010-07-01")
    observed = 5 * rivers.slow().loc["2010-07-01", "flow_mm"]
    assert "no earlier forecast" in bulletin(studied)
    page = bulletin(studied, "2010-07")
    assert re.search(rf"1 Jun 1 Jul \S+ to \S+ {observed:#.3g} ", page)


def test_french_pages_use_french_words_numbers_and_dates(studied):
    page = bulletin(studied, lang="fr")
    for expected in "Bulletin d’étiage, juin 2010", "1er juin 2010", "Débit (m³/s) 2,00 1,00":
        assert expected in page
    site = tage.report(studied, lang="fr").parent
    for text in page, *map(text_of, site.iterdir()):
        assert not {"the", "and", "days", "flow", "forecast"} & set(text.lower().split())
    assert ">0,5<" in (site / "basin-SLOW.html").read_text("utf-8")


def test_a_public_page_has_no_inside_words_and_its_sql_once(studied):
    page = tage.report(studied, month="2010-06")
    public, _, _ = text_of(page).partition("For the forecaster")
    assert not re.search("experiment|national|hindcast|tage ", public)
    assert text_of(page).count("Show the SQL") == 1
    assert sum(bool(studied.rows(query)) for query in queries_of(page)) >= 12


def test_users_text_stays_text_in_the_data_files(studied):
    studied.execute("UPDATE basin SET name = '=1+1'; UPDATE named_threshold SET name = '@' || name")
    set_flows(studied, "0.1")
    page = tage.report(studied, month="2010-06")
    row = rows_of(page.with_name("rivers.csv"))[0]
    assert (row["name"], row["threshold"]) == ("'=1+1", "'@crisis")
    assert (figures_of(page)["name"], figures_of(page)["threshold"]) == ("=1+1", "@crisis")


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("name = Agency", "not valid TOML"),
        ('title = "A"', "'title' is unknown"),
        ("name = 3", "name must be text"),
        ('logo = "gone.png"', "Cannot read the logo"),
        ('logo = "issuer.toml"', "is not an image"),
    ],
)
def test_a_bad_issuer_is_refused_before_anything_is_stored(studied_copy, toml, message):
    Path("issuer.toml").write_text(toml)
    result = cli("forecast --date 2010-07-01 --out b --issuer issuer.toml", status=2)
    assert message in " ".join(result.stderr.split())
    with tage.Archive() as archive:
        assert len(archive.rows("FROM issued_forecast")) == 2


def test_a_pdf_is_printed_when_asked_for_and_never_outlives_its_bulletin(
    studied, chromium, monkeypatch
):
    pdf = tage.report(studied, month="2010-06", pdf=True).with_name("bulletin.pdf")
    assert len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) == 3
    monkeypatch.setenv("TAGE_BROWSER", "no-such-browser")
    with pytest.raises(tage.SettingsError, match="no-such-browser"):
        tage.report(studied, month="2010-06", pdf=True)
    assert pdf.exists()
    monkeypatch.setenv("TAGE_BROWSER", "false")
    with pytest.raises(tage.DataError, match="made no PDF"):
        tage.report(studied, month="2010-06", pdf=True)
    assert not pdf.exists()


def test_a_gauge_that_closed_years_ago_is_not_known_and_stops_no_bulletin(studied):
    studied.execute(
        "UPDATE observation SET flow_mm = NULL, flow_m3s = NULL "
        "WHERE basin = 'SLOW' AND date > '2006-12-31'"
    )
    tage.forecast(studied, basins="SLOW", date="2010-06-01")
    assert "The river’s level is not known" in text_of(tage.report(studied, date="2010-06-01"))
