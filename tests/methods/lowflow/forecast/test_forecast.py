from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tage
from support import plain_gr4j, rivers
from support.commands import Recorder, cli, content
from support.pages import text_of
from tage.models.oudin import oudin_pet

pytestmark = pytest.mark.slow

DAY = "2010-06-01"


def members(archive, basin="SLOW"):
    """[member, day] of the latest forecast."""
    latest = "QUALIFY issue_date = max(issue_date) OVER () ORDER BY date"
    return np.array(
        archive.column(f"SELECT members FROM forecast_day WHERE basin = '{basin}' {latest}")
    ).T


def plain_run(archive, precip, pet):
    (parameters,) = archive.column(
        "SELECT parameters FROM forecast_calibration WHERE basin = 'SLOW'"
    )
    past = rivers.slow()[:DAY]
    _, states = plain_gr4j.run(past["precip_mm"], past["pet_mm"], parameters)
    return plain_gr4j.run(precip, pet, parameters, states[-1])[0].T


def earlier_summers():
    """Rain and PET [day, year] after 1 June."""
    years = [rivers.slow()[f"{year}-06-02" :][:44] for year in range(2000, 2010)]
    return [np.column_stack([year[name] for year in years]) for name in ("precip_mm", "pet_mm")]


def test_members_and_the_no_rain_bound_match_plain_runs(studied):
    precip, pet = earlier_summers()
    np.testing.assert_allclose(members(studied), plain_run(studied, precip, pet), rtol=1e-4)
    no_rain = studied.column(
        "SELECT no_rain_mm FROM forecast_day WHERE basin = 'SLOW' ORDER BY date"
    )
    np.testing.assert_allclose(
        no_rain, plain_run(studied, 0 * precip[:, 0], pet.max(axis=1)), rtol=1e-4
    )
    assert studied.rows("SELECT DISTINCT first_day, last_day FROM forecast_calibration") == [
        (date(2000, 9, 30), date(2010, 6, 1))
    ]


def test_nothing_after_the_date_changes_the_forecast(archive):
    days = rivers.slow()
    days["temp_c"] = rivers.temperature(days.index, mean=6)
    later = days.index > "2006-06-01"
    days.loc[later] *= 2
    days.loc["2008-01-01", "precip_mm"] = np.nan
    tage.ingest(archive, rivers.save(days, "R.csv"))
    tage.hindcast(archive, fill="climatology", leads=3)
    tage.forecast(archive)
    tage.forecast(archive, date="2006-06-01")
    with tage.Archive("then.duckdb") as then:
        tage.ingest(then, rivers.save(days[~later], "R.csv"))
        tage.forecast(then, fill="climatology", leads=3)
        views = "forecast_day", "forecast_threshold", "usual_flow", "daily_probability"
        chosen = [f"(FROM {view} WHERE issue_date = '2006-06-01')" for view in views]
        assert content(archive, chosen) == content(then, chosen)
        assert members(then, "R").shape == (120, 33)


def test_the_daily_routine_reuses_parameters_and_needs_no_hindcast(studied):
    tage.forecast(studied)
    Path("SLOW.csv").write_text("date,P,E,Qmm\n2011-07-01,0,3,0.4")
    tage.ingest(studied, "SLOW.csv")
    before = content(studied, ["forecast_calibration", "hpum"])
    row = tage.forecast(studied, basins="SLOW").iloc[0]
    once = content(studied, ["forecast_day"])
    tage.forecast(studied, basins="SLOW")
    assert row["issue_date"] == pd.Timestamp("2011-07-01")
    assert pd.notna(row["useful_days"])
    assert content(studied, ["forecast_calibration", "hpum", "forecast_day"]) == before | once

    tage.forecast(studied, basins="SLOW", recalibrate=True)
    assert studied.column("SELECT max(last_day) FROM forecast_calibration") == [date(2011, 7, 1)]


def test_an_updated_forecast_starts_from_the_observed_flow(archive):
    days = rivers.drifting(rivers.slow())
    days.loc["2011-06-15":, "precip_mm"] = 0
    days.loc["2011-05-01":, "flow_mm"] *= 1.8
    tage.ingest(archive, rivers.save(days, "R.csv"))
    tage.forecast(archive)
    assert np.median(members(archive, "R")[:, 0]) == pytest.approx(
        days["flow_mm"][-5:].mean(), rel=0.15
    )
    no_rain = archive.column("SELECT no_rain_mm FROM forecast_day ORDER BY date")
    assert no_rain[0] == pytest.approx(days["flow_mm"][-5:].mean(), rel=0.15)
    assert (np.diff(no_rain) <= 0).all()
    assert no_rain[-1] < 0.8 * np.median(members(archive, "R")[:, -1])


def test_a_new_area_refits_the_model(archive, shared):
    """Flows are in m³/s, so a wrong area had given wrong depths to fit on."""
    days = pd.read_csv(shared / "data/daily_fr/H010002001.csv", index_col="date")
    days["flow_m3s"] = days["flow_mm"] * 686 / 86.4
    file = rivers.save(days[["precip_mm", "pet_mm", "flow_m3s"]], "R.csv")
    with tage.Archive("fresh.duckdb") as fresh:
        tage.ingest(fresh, file, area_km2=686)
        expected = tage.forecast(fresh, preset="national", date="2011-06-01")
    tage.ingest(archive, file, area_km2=343)
    tage.forecast(archive, preset="national", date="2011-06-01")
    tage.ingest(archive, file, area_km2=686, replace=True)
    assert archive.rows("SELECT DISTINCT stale FROM forecast_risk") == [(True,)]
    pd.testing.assert_frame_equal(tage.forecast(archive, date="2011-06-01"), expected)
    assert archive.rows("SELECT DISTINCT stale FROM forecast_risk") == [(False,)]


@pytest.mark.parametrize(("day", "fitted_on"), [("2011-06-01", DAY), ("2011-06-02", "2011-06-02")])
def test_a_fit_serves_for_a_year(studied, day, fitted_on):
    tage.forecast(studied, basins="SLOW", date=day)
    assert studied.column("SELECT max(calibrated_on)::TEXT FROM issued_forecast") == [fitted_on]


def test_a_stored_fit_gives_the_forecast_that_it_gave_when_new(studied):
    tage.forecast(studied, preset="best", basins="SLOW")
    before = content(studied, ["forecast_day", "forecast_error_coefficient"])
    assert before["forecast_error_coefficient"][0][0] > 0
    tage.forecast(studied, preset="best", basins="SLOW")
    assert content(studied, ["forecast_day", "forecast_error_coefficient"]) == before


def test_a_failing_basin_does_not_stop_the_others(studied_copy):
    rivers.save(rivers.slow()[:700], "NEW.csv")
    cli("ingest NEW.csv")
    result = cli("forecast --out site", status=1)
    assert "NEW is too short" in result.stderr
    assert result.stdout.count("2011-06-30") == 2
    assert "NEW no forecast" in text_of("site/index.html")


def test_a_date_past_the_data_starts_from_its_end_or_is_refused(studied):
    monitor = Recorder()
    issued = tage.forecast(studied, basins="SLOW", date="2011-07-10", monitor=monitor)
    assert list(issued["issue_date"]) == [pd.Timestamp("2011-06-30")]
    assert "ends on 2011-06-30" in monitor.warnings[0]
    for day, message in ("2012-01-01", "too long before"), ("1990-01-01", "no data up to"):
        with pytest.raises(tage.DataError, match=message):
            tage.forecast(studied, date=day)


def outside_weather():
    rain = np.array([[9.0, 0, 0, 0], [9.0, 30, 5, 12]])
    coordinates = {"realization": ["dry", "wet"], "time": pd.date_range(DAY, periods=4)}
    return xr.Dataset({"rain": (("realization", "time"), rain, {"units": "mm"})}, coordinates)


@pytest.mark.parametrize("file", ["w.csv", "w.nc"])
def test_outside_weather_is_continued_by_archive_years(studied, file):
    weather = outside_weather()
    weather.to_dataframe().to_csv("w.csv")
    weather.transpose().to_netcdf("w.nc")
    tage.forecast(studied, basins="SLOW", date=DAY, weather=file)
    precip, pet = earlier_summers()
    precip[:3] = np.repeat(weather["rain"].to_numpy()[:, 1:], 5, axis=0).T
    np.testing.assert_allclose(members(studied), plain_run(studied, precip, pet), rtol=1e-4)


def test_outside_temperature_gives_the_pet(studied):
    studied.execute("UPDATE basin SET lat = 45")
    Path("w.csv").write_text("basin,member,date,P,T\nSLOW,1,2010-06-02,0,30")
    monitor = Recorder()
    tage.forecast(studied, date=DAY, weather="w.csv", monitor=monitor)
    precip, pet = earlier_summers()
    precip[0], pet[0] = 0, oudin_pet(np.array([153]), np.array([30.0]), 45)
    np.testing.assert_allclose(members(studied), plain_run(studied, precip, pet), rtol=1e-4)
    assert "nothing for basin DRY" in " ".join(monitor.warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("member,date,P|1,2010-06-03,1", "member 1 has no rain on 2010-06-02"),
        ("member,date,P|1,2010-05-03,1", "no rain from 2010-06-02 on"),
        ("member,date,P|1,2010-06-02,1|1,2010-06-02,2", "line 3: this member and day came before"),
        ("member,date,T|1,2010-06-02,1", "has no rain"),
        ("member,P|1,1", "no header names a date"),
        ("run,date,P|2010-06-01,2010-06-02,1|2010-06-03,2010-06-03,1", "of several days"),
    ],
)
def test_unusable_weather_is_refused_and_the_stored_forecast_stays(studied, rows, message):
    before = content(studied, ["forecast_day"])
    Path("w.csv").write_text(rows.replace("|", "\n"))
    with pytest.raises(tage.DataError, match=message):
        tage.forecast(studied, basins="SLOW", date=DAY, weather="w.csv")
    assert content(studied, ["forecast_day"]) == before


@pytest.mark.parametrize(
    "rows",
    [
        "basin,threshold,flow_m3s|SLOW,alerte renforcée,2.5|SLOW,crise,0.5|GONE,crise,1",
        "Seuils||Station;Seuil;Valeur;Unité|SLOW;alerte renforcée;2 500;L/s|SLOW;crise;0,1;mm/j",
        "code\tnom\tsurface\tcrise (l/s)\talerte renforcée (m³/s)|SLOW\tLente\t432\t500\t2.5|DRY",
    ],
)
def test_thresholds_in_any_layout_and_unit_replace_the_basins_earlier_ones(studied, rows):
    Path("t.csv").write_text(rows.replace("|", "\n"), "utf-8")
    tage.load_thresholds(studied, "t.csv")
    assert studied.rows(
        """SELECT threshold, round(threshold_mm, 9) FROM forecast_threshold
        WHERE named ORDER BY severity"""
    ) == [("alerte renforcée", 0.5), ("crise", 0.1)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("basin,crise|SLOW,1", "gives no unit"),
        ("basin,threshold,flow_mm,unit|SLOW,crise,1,l/s", "is in l/s and mm"),
        (
            "basin,threshold,flow_mm|SLOW,crise,1|SLOW,crise,2",
            "line 3: crise of basin SLOW comes twice",
        ),
        ("basin,threshold,flow_mm|SLOW,crise,-2", "line 2"),
        ("basin,threshold,flow_m3s|DRY,crise,1", "DRY has no area"),
        ("basin,threshold,flow_mm|GONE,crise,1", "No basin of"),
    ],
)
def test_bad_thresholds_are_refused(studied, rows, message):
    Path("t.csv").write_text(rows.replace("|", "\n"))
    with pytest.raises(tage.DataError, match=message):
        tage.load_thresholds(studied, "t.csv")
    assert len(studied.rows("FROM named_threshold")) == 2
