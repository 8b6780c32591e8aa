from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import cli, content
from tage.loaders import Source
from tage.loaders.formats import fews

pytestmark = pytest.mark.slow

SCORES = "SELECT month, lead, crps FROM ensemble_score WHERE experiment = $name AND basin = 'SLOW'"


def daily_members(file="other.csv", issue="2005-06-01", scale=1):
    """Member m flows at m × (days ahead) L/s."""
    rows = [
        {"issue_date": issue, "member": member, "date": day, "Q (l/s)": scale * member * ahead}
        for member in (10, 2)
        for ahead, day in enumerate(pd.date_range(issue, periods=25))
    ]
    pd.DataFrame(rows).to_csv(file, index=False)
    return file


@pytest.mark.parametrize(
    ("source", "file"),
    [("ensemble_member", "e.csv"), ("ensemble_member", "e.parquet"), ("ensemble", "e.nc")],
)
def test_exported_ensembles_come_back_with_the_same_scores(studied, source, file):
    tage.export(studied, source, file, basins="SLOW")
    tage.import_ensembles(studied, file, experiment="back", leads=4)
    tage.score(studied)
    ours, theirs = (sorted(studied.rows(SCORES, name=name)) for name in ("national", "back"))
    np.testing.assert_allclose(theirs, ours, rtol=1e-5)


def test_daily_members_become_means_of_whole_target_periods(studied):
    tage.import_ensembles(
        studied, daily_members(), experiment="other", basin="SLOW", target_period=4
    )
    stored = studied.rows(
        "SELECT lead, members FROM ensemble WHERE experiment = 'other' ORDER BY lead"
    )
    assert [lead for lead, _ in stored] == [1, 2, 3, 4, 5]
    for lead, members in stored:
        np.testing.assert_allclose(members, np.array([2, 10]) * (4 * lead + 0.5) / 5000, rtol=1e-6)


def test_imports_add_up_and_a_differing_one_needs_replace(studied):
    def load(file, **options):
        return tage.import_ensembles(studied, file, experiment="other", basin="SLOW", **options)

    load(daily_members())
    tage.score(studied)
    before = content(studied, ["ensemble", "forecast_statistic"])
    load("other.csv")
    with pytest.raises(tage.DataError, match=r"another forecast stored for 2005-06-01.*--replace"):
        load(daily_members(scale=2))
    assert content(studied, ["ensemble", "forecast_statistic"]) == before
    load("other.csv", replace=True)
    load(daily_members(issue="2011-06-28"))
    tage.score(studied)
    assert len(studied.rows("FROM forecast_statistic WHERE experiment = 'other'")) == 1

    later = rivers.weather("2011-07-01", "2011-08-31").assign(flow_mm=0.3)
    tage.ingest(studied, rivers.save(later, "SLOW.csv"))
    tage.score(studied)
    assert len(studied.rows("FROM forecast_statistic WHERE experiment = 'other'")) == 2


def test_an_imported_experiment_is_reported_and_compared_but_never_run(studied_copy):
    cli(f"import-ensembles {daily_members()} --experiment other --basin SLOW")
    cli("score")
    cli("report")
    assert "Fitted on" not in Path("tage-report/basin-SLOW.html").read_text("utf-8")
    assert "crpss" in cli("compare national other").stdout
    assert "imported forecasts" in cli("hindcast --experiment other", status=2).stderr
    assert "exists" in cli("import-ensembles other.csv --experiment national", status=2).stderr
    assert "Experiment national" in cli("forecast").stderr
    assert "other: imported" in cli("status").stdout


def test_the_fews_sample(studied, shared):
    (file,) = shared.glob("data/formats/fews/*.xml")
    events = fews.read_events(Source(file)).query("member == '1990'")
    assert events["flow_m3s"].iloc[0] == pytest.approx(19.57 * 0.028316846592)
    tage.import_ensembles(studied, file, experiment="fews", basin="SLOW", target_period=1)
    (first,) = studied.column(
        "SELECT members[1] FROM ensemble WHERE experiment = 'fews' AND lead = 1"
    )
    assert first == pytest.approx(np.mean([18.77, 18.22, 16.56, 18.17]) * 0.028316846592 / 5)


PI_XML = """<TimeSeries xmlns="http://www.wldelft.nl/fews/PI"><series><header>
<locationId>SLOW</locationId><timeStep unit="hour" multiplier="12"/><missVal>-999.0</missVal>
<forecastDate date="2005-06-01" time="00:00:00"/><units>m3/s</units></header>
<event date="2005-06-02" time="00:00:00" value="4"/>
<event date="2005-06-02" time="12:00:00" value="6"/>
<event date="2005-06-03" time="00:00:00" value="4"/>
<event date="2005-06-03" time="12:00:00" value="-999"/>
</series></TimeSeries>"""


def test_a_fews_day_with_a_missing_value_is_left_out(studied):
    Path("f.xml").write_text(PI_XML)
    tage.import_ensembles(studied, "f.xml", experiment="fews", target_period=1)
    assert studied.rows("SELECT lead, members FROM ensemble WHERE experiment = 'fews'") == [
        (1, [1])
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PI_XML[:-30], "not a whole PI-XML forecast"),
        (PI_XML.replace("m3/s", "m"), "not a flow"),
        ('<!DOCTYPE t [<!ENTITY a "b">]>' + PI_XML, "XML entities"),
        (PI_XML.replace("SLOW", "GONE"), "Unknown basin 'GONE'"),
        (PI_XML.replace("SLOW", "DRY"), "no area"),
        (PI_XML, "shorter --target-period"),
        ("member,date,Qmm\n1,2005-06-02,1", "needs an issue_date"),
    ],
    ids=range(7),
)
def test_an_unusable_file_leaves_no_experiment(studied, text, message):
    Path("f.txt").write_text(text)
    with pytest.raises(tage.DataError, match=message):
        tage.import_ensembles(studied, "f.txt", experiment="other")
    assert studied.column("SELECT experiment FROM experiment") == ["national"]
