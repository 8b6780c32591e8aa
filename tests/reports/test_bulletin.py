import re
from pathlib import Path

import pytest

import tage
from support import rivers
from support.pages import queries_of, text_of

pytestmark = pytest.mark.slow


def bulletin(archive, month="2010-06", **options):
    return text_of(tage.report(archive, month=month, **options))


@pytest.mark.parametrize(
    ("members", "last_flow", "sentence"),
    [
        (
            "[1, 1, 1, 1]",
            1,
            "unlikely to fall below its “watch” threshold within 30 days (chance: <5 %)",
        ),
        ("[1, 1, 1, 0.3]", 1, "may fall below its “watch” threshold within 30 days (chance: 25 %)"),
        ("[if(day(date) > 20, 0.1, 1)]", 1, "below its “crisis” threshold by 21 June 2010"),
        (
            "[0.3, 0.3]",
            0.3,
            "already below its “watch” threshold, and is expected to spend about 44",
        ),
    ],
)
def test_the_sentence_follows_the_members(studied, members, last_flow, sentence):
    studied.execute(f"UPDATE forecast_day SET members = {members} WHERE basin = 'SLOW'")
    studied.execute(f"UPDATE observation SET flow_mm = {last_flow} WHERE date = '2010-06-01'")
    assert sentence in bulletin(studied)


def test_basins_are_ranked_by_risk(studied):
    for basin, other in ("SLOW", "DRY"), ("DRY", "SLOW"):
        studied.execute(f"UPDATE forecast_day SET members = [if(basin = '{basin}', 0, 9)]")
        page = bulletin(studied)
        assert page.index(basin) < page.index(other)
        assert "1 of 2 rivers is likely" in page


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
    assert "on 7 May 2010 (age: 25 days" in page
    assert page.count("its data have been corrected") == 1
    assert page.count("Trust unknown") == 1  # LATE has no hindcast


def test_earlier_forecasts_are_checked_against_what_was_known_then(studied):
    assert "no earlier forecast" in bulletin(studied)
    tage.forecast(studied, date="2010-07-01")
    observed = 5 * rivers.slow().loc["2010-07-01", "flow_mm"]
    assert "no earlier forecast" in bulletin(studied)
    page = bulletin(studied, "2010-07")
    assert re.search(rf"1 June 2010 1 July 2010 \S+ to \S+ m³/s {observed:#.3g} m³/s", page)


def test_french_pages_use_french_words_numbers_and_dates(studied):
    page = bulletin(studied, lang="fr")
    for expected in "Bulletin d’étiage, juin 2010", "1er juin 2010", "watch 2,00 m³/s":
        assert expected in page
    site = tage.report(studied, lang="fr").parent
    for text in page, *map(text_of, site.iterdir()):
        assert not {"the", "and", "days", "flow", "forecast"} & set(text.lower().split())
    assert ">0,5<" in (site / "basin-SLOW.html").read_text("utf-8")


def test_threshold_names_stay_text_and_the_sql_shown_runs(studied):
    studied.execute(r"UPDATE named_threshold SET name = '<i>$\x$ 河' || name")
    page = tage.report(studied, month="2010-06")
    assert "<i>" not in page.read_text("utf-8")
    assert r"<i>$\x$ 河watch" in text_of(page)
    assert all(studied.rows(query) for query in queries_of(page))
