"""Wells in the steps that rivers take."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli
from support.pages import guide_rows
from tage.methods.lowflow.forecast import issuing
from tage.methods.lowflow.forecast.track_record import unsummarised

DAY = date(2010, 6, 1)
WELLS = ["DIPPED", "LOGGED"]


def well(base, every=1):
    """A store that the rain fills and that drains in months, read every so many days."""
    days = rivers.weather()
    store = (days["precip_mm"] - days["pet_mm"]).ewm(halflife=90).mean()
    heads = base + 2 * store + np.random.RandomState(2).normal(0, 0.01, len(days))
    return days.assign(head_m=heads.iloc[::every].round(2))


@pytest.fixture(scope="module")
def mixed_file(tmp_path_factory, studied_file):
    folder = tmp_path_factory.mktemp("wells")
    with tage.Archive(shutil.copy(studied_file, folder / "wells.duckdb")) as archive:
        tage.ingest(archive, rivers.save(well(-8), folder / "LOGGED.csv"))
        tage.ingest(archive, rivers.save(well(120, every=30), folder / "DIPPED.csv"))
        tage.verify(archive, basins=WELLS)
        tage.forecast(archive, date=DAY)
    return archive.path


@pytest.fixture
def mixed(mixed_file):
    with tage.Archive(shutil.copy(mixed_file, "tage.duckdb")) as archive:
        yield archive


def test_a_well_is_forecast_for_six_months_from_its_last_reading(mixed):
    for code, heads in ("LOGGED", well(-8)), ("DIPPED", well(120, every=30)):
        read = heads["head_m"][: str(DAY)].dropna()
        ((last, years),) = mixed.rows(
            "SELECT last_flow_day, member_years FROM issued_forecast WHERE basin = $b", b=code
        )
        rows = mixed.query("FROM head_member WHERE basin = $b", b=code)
        members = rows.pivot_table("head_m", "date", "member")
        assert last == read.index[-1].date()
        assert members.shape == (183, len(years))
        assert members.iloc[0].median() == pytest.approx(
            heads["head_m"].interpolate()[str(DAY)], abs=0.4
        )


def test_no_view_of_flows_shows_metres(mixed):
    views = "member", "quantile", "outcome", "mean", "lowest"
    for name in *(f"forecast_{view}" for view in views), "alternative_member", "alternative":
        assert set(mixed.column(f"SELECT basin FROM {name}")) == {"SLOW", "DRY"}
    for name in "replay", "replay_threshold", "band_score":
        assert not mixed.rows(f"FROM {name}")
    assert mixed.column("SELECT DISTINCT basin FROM head_quantile ORDER BY 1") == WELLS
    found = tage.open_forecast(mixed).isel(member=0, time=0, ends=0).to_dataframe()
    assert list(found["head"].dropna().index) == WELLS
    assert list(found["flow"].dropna().index) == ["DRY", "SLOW"]
    assert "flow" not in tage.open_forecast(mixed, basins="LOGGED")


def test_a_fit_is_kept_until_a_head_is_corrected(mixed):
    members = "SELECT members FROM forecast_day WHERE basin = 'LOGGED' ORDER BY date"
    before = mixed.rows(members)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(issuing, "fit_afresh", None)
        tage.forecast(mixed, basins="LOGGED", date=DAY)
    assert mixed.rows(members) == before
    Path("LOGGED.csv").write_text("date,head_m\n2009-03-01,-7.5")
    tage.ingest(mixed, "LOGGED.csv", replace=True)
    stale = {(own.step, own.basin, own.changed) for own in tage.status(mixed).stale}
    assert stale == {(step, "LOGGED", ("head of LOGGED",)) for step in ("forecast", "verify")}


def test_a_head_can_be_marked_as_suspect(mixed):
    tage.accept_suspect(mixed, "LOGGED", "2010-05-30/2010-06-01")
    assert mixed.column("SELECT basin FROM issued_forecast WHERE stale") == ["LOGGED"]
    rows = tage.forecast(mixed, basins="LOGGED", date=DAY)
    assert rows["last_read"].item() == pd.Timestamp("2010-05-29")


def test_late_weather_and_a_weather_forecast_serve_a_well(mixed):
    def median_in_a_month(**options):
        tage.forecast(mixed, basins="LOGGED", date=DAY, **options)
        query = "SELECT q50_m FROM head_quantile WHERE basin = 'LOGGED' AND date = '2010-07-01'"
        return mixed.column(query)[0]

    usual = median_in_a_month()
    mixed.execute("UPDATE observation SET precip_mm = NULL WHERE date > '2010-05-27'")
    assert median_in_a_month() == pytest.approx(usual, abs=0.2)
    Path("w.csv").write_text("member,date,P\n1,2010-06-02,60\n1,2010-06-03,60")
    assert median_in_a_month(weather="w.csv") > usual + 0.3


def test_falling_back_to_persistence_is_kept_and_told(mixed, monkeypatch):
    monkeypatch.setattr(issuing, "fallen_back", lambda fit, days: np.arange(1, days + 1) >= 60)
    rows = tage.forecast(mixed, basins=WELLS, date=DAY, monitor=(monitor := Recorder()))
    ages = (rows["issue_date"] - rows["last_read"]).dt.days
    kept = mixed.rows("SELECT basin, persistence_from FROM issued_forecast")
    assert dict(kept) == {
        "SLOW": None,
        "DRY": None,
        **dict(zip(rows["basin"], 60 - ages, strict=True)),
    }
    assert sum("falls back to persistence" in note for note in monitor.notes) == 2


def test_a_replay_gives_a_well_its_horizons(mixed):
    rows = tage.verify(mixed, basins=[*WELLS, "SLOW"]).set_index("basin")
    assert (rows.loc[WELLS, "skill_climatology"] > 0.3).all()
    assert rows["heads_scored"].isna().to_dict() == {"DIPPED": False, "LOGGED": False, "SLOW": True}
    assert not mixed.rows(
        "FROM head_replay JOIN observation USING (basin, date) "
        "WHERE head_m IS DISTINCT FROM observed_m"
    )
    for table in "head_replay", "replay_rank":
        issues = dict(
            mixed.rows(f"SELECT basin, count(DISTINCT issue_date) FROM {table} GROUP BY 1")
        )
        assert min(issues[code] for code in WELLS) > 350
    useful = dict(mixed.rows("SELECT basin, useful_days FROM head_horizon WHERE month = 6"))
    shown = mixed.rows("SELECT basin, useful_days FROM forecast_horizon WHERE basis = 'heads'")
    summary = tage.forecast(mixed, basins=WELLS, date=DAY).set_index("basin")
    assert useful == dict(shown) == summary["useful_days"].to_dict()
    assert not unsummarised(mixed, "national", WELLS)
    assert all(mixed.column("SELECT len(bands) FROM replay_summary"))


def test_steps_for_rivers_pass_over_wells_or_refuse_them(mixed):
    rows = tage.calibrate(mixed, experiment="national", monitor=(monitor := Recorder()))
    assert set(rows["basin"]) == {"SLOW", "DRY"}
    assert "wells, which `tage verify` scores" in monitor.notes[0]
    with pytest.raises(tage.DataError, match=r"LOGGED is a well.*`tage verify`"):
        tage.hindcast(mixed, basins=["SLOW", "LOGGED"])
    Path("plan.csv").write_text(
        "basin,date,withdrawal_mm\nLOGGED,2010-06-02,1\nLOGGED,2010-06-03,1"
    )
    cut = {"basins": "LOGGED", "alternatives": "withdrawals down 30 % from 1 July"}
    for asked in {"plan": "plan.csv"}, cut:
        with pytest.raises(tage.DataError, match="LOGGED is a well, and plans"):
            tage.forecast(mixed, date=DAY, **asked)


def test_a_well_is_listed_and_removed(mixed):
    assert list(tage.status(mixed).companions["Wells"]["basin"]) == WELLS
    removed = set(tage.remove(mixed, basins="DIPPED")["table"])
    assert {"head_replay", "forecast_day"} <= removed


def test_run_and_update_serve_wells_alone():
    rivers.save(well(120, every=30), "DIPPED.csv")
    printed = cli("run DIPPED.csv").stdout
    assert "skill_persistence" in printed
    assert "Report" not in printed
    rivers.save(well(-8).assign(withdrawal_m3s=0.01), "PUMPED.csv")
    assert "in_90_days_m" in cli("update PUMPED.csv --end 2011-06-30 --out bulletin").stdout
    assert "PUMPED" in Path("bulletin/index.html").read_text("utf-8")
    with tage.Archive(read_only=True) as archive:
        verified = archive.column("SELECT basin FROM forecast_horizon ORDER BY basin")
    assert verified == ["DIPPED", "PUMPED"]


def test_a_well_is_fitted_and_plotted_without_an_archive():
    days = well(120, every=30)
    fitted = tage.fit_well(days, period=(2001, 2006))
    later = fitted.days.loc["2007":].dropna()
    assert later["observed_m"].tolist() == days["head_m"]["2007":].dropna().tolist()
    error = np.sqrt(((later["head_m"] - later["observed_m"]) ** 2).mean())
    assert fitted.scores["rmse_m"]["validation"] == pytest.approx(error)
    assert error < 0.5 * later["observed_m"].std()
    assert "Head (m)" in tage.plot_fit(fitted).svg
    with pytest.raises(tage.DataError, match=r"tage\.fit_well"):
        tage.fit(days)
    with pytest.raises(tage.DataError, match=r"no heads.*tage\.fit\?"):
        tage.fit_well(rivers.slow())


def test_the_guides_examples_for_wells_give_rows(mixed):
    for view in "head_quantile", "head_replay":
        assert sorted(set(guide_rows(mixed, view)["basin"])) == sorted(WELLS)
