"""The quick ways through a morning give what the plain views give."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder
from tage.reports.bulletin import gathering

DAY = "2010-06-08"


@pytest.fixture
def verified(studied):
    tage.verify(studied)
    return studied


def bulletin(archive):
    page = tage.report(archive, date=DAY, out="bulletin")
    return page.read_text("utf-8").partition("Show the SQL")[0], json.loads(
        Path("bulletin/bulletin.json").read_text("utf-8")
    )


def test_copies_and_batches_change_no_figure_and_follow_the_thresholds(verified, monkeypatch):
    live = "SELECT basin, useful_days FROM forecast_horizon WHERE issue_date = $day ORDER BY basin"
    copies = "SELECT basin, made_with FROM replay_summary ORDER BY basin"
    issued = tage.forecast(verified, date=DAY)
    assert sorted(issued[["basin", "useful_days"]].itertuples(index=False)) == verified.rows(
        live, day=DAY
    )
    before, from_copies = verified.rows(copies), bulletin(verified)
    assert "came true" in from_copies[0]

    verified.execute("DELETE FROM replay_summary")
    monkeypatch.setattr(gathering, "BASINS_AT_ONCE", 1)
    assert bulletin(verified) == from_copies
    assert tage.forecast(verified, date=DAY).equals(issued)
    assert bulletin(verified) == from_copies

    marked = "[{month: 6, useful_days: 999, basis: 'both', weather: 'past years'}]"
    verified.execute(f"UPDATE replay_summary SET horizons = {marked}")
    assert {river["useful_days"] for river in bulletin(verified)[1]["rivers"]} == {999}
    verified.execute("UPDATE named_threshold SET flow_m3s = 1.3 * flow_m3s")
    useful = {own["basin"]: own["useful_days"] for own in bulletin(verified)[1]["rivers"]}
    assert useful["SLOW"] == dict(verified.rows(live, day=DAY))["SLOW"]
    tage.forecast(verified, date=DAY)
    assert [old == new for old, new in zip(before, verified.rows(copies), strict=True)] == [
        True,
        False,
    ]


def test_forecasts_before_a_refusal_are_kept(studied):
    tage.ingest(studied, rivers.save(rivers.slow()["2009":], "SHORT.csv"))
    with pytest.raises(tage.DataError, match="SHORT"):
        tage.forecast(studied, date=DAY)
    sealed = "SELECT basin, stale FROM forecast_status WHERE issue_date = $day"
    assert studied.rows(sealed, day=DAY) == [("DRY", False)]


def test_files_loaded_together_tell_of_each_basin_that_went_stale(studied):
    Path("new").mkdir()
    for basin in "DRY", "SLOW":
        Path(f"new/{basin}.csv").write_text("date,flow_mm\n2005-06-01,0.123")
    tage.ingest(studied, "new", replace=True, monitor=(told := Recorder()))
    assert [warning.split()[0] for warning in told.warnings if "stale" in warning] == [
        "DRY",
        "SLOW",
    ]
    assert studied.column("SELECT DISTINCT stale FROM issued_forecast") == [True]


def test_views_read_the_kept_scores_only_while_their_thresholds_stand(verified):
    def scores():
        views = "replay_horizon", "band_score", "crossing_score"
        return [verified.query(f"FROM {view} ORDER BY ALL").round(9) for view in views]

    worked_out = scores()
    tage.forecast(verified, date=DAY, basins="SLOW")
    assert all(map(pd.DataFrame.equals, scores(), worked_out))

    verified.execute("DELETE FROM replay")
    replayed = "SELECT DISTINCT basin FROM crossing_score"
    assert verified.column(replayed) == ["SLOW"]
    verified.native.execute("UPDATE named_threshold SET name = upper(name)")  # as any client might
    assert verified.column(replayed) == []
