import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from support.pages import text_of
from tage.workflows.demo.analogues import LAT, LON, simulated_weather
from tage.workflows.demo.grids import write_netcdf

pytestmark = pytest.mark.slow

RAIN, HEIGHTS = simulated_weather("2006-12-31")
BOUNDS = np.array([0, 1, 5, 10, 25, 50, 100])
WINTER = {"months": "12,1", "analogues": 20}


def fields(path, days=slice(None), heights=HEIGHTS, unit="m", **axes):
    axes = {"time": RAIN.index[days], "level": [500, 1000], "lat": LAT, "lon": LON} | axes
    return write_netcdf(Path(path), axes, {"z": heights[days]}, {"z": unit})


@pytest.fixture(scope="module")
def hindcast_file(tmp_path_factory, empty_archive_file):
    folder, heights = tmp_path_factory.mktemp("analogues"), HEIGHTS.copy()
    heights[375, 1, 2, 2] = np.nan
    with tage.Archive(shutil.copy(empty_archive_file, folder / "a.duckdb")) as archive:
        tage.ingest(archive, rivers.save(RAIN.drop(RAIN.index[740]), folder / "S.csv"))
        tage.ingest_fields(archive, fields(folder / "z.nc", heights=heights))
        tage.analogue_hindcast(archive, predictors=3, optimise=True, **WINTER)
    return archive.path


@pytest.fixture
def tried(hindcast_file):
    with tage.Archive(shutil.copy(hindcast_file, "tage.duckdb")) as archive:
        yield archive


def test_the_published_figures_and_a_window_that_does_no_worse(archive, shared):
    published = {
        "teweles-wobus": 41.7,
        "euclidean": 48.4,
        "reference": 58.2,
        "climatology": 79.7,
        "persistence": 107.7,
    }
    tage.ingest(archive, shared / "data/analogue/station*")
    tage.ingest_fields(archive, shared / "data/analogue/*_z*")
    scores = tage.analogue_hindcast(archive, methods=list(published), months="9,10,11").set_index(
        "method"
    )
    assert (100 * scores["rps"]).to_dict() == pytest.approx(published, abs=0.5)
    assert set(scores["days"]) == {3640}
    searched = tage.analogue_hindcast(
        archive, methods="teweles-wobus", optimise=True, months="9,10,11"
    )
    assert searched["rps"].min() <= scores["rps"].min()


def test_sea_level_pressure_serves_several_french_basins(archive, shared):
    tage.ingest(archive, sorted((shared / "data/daily_fr").glob("[A-H]*"))[:3])
    tage.ingest_fields(archive, shared / "data/analogue/*slp*")
    scores = tage.analogue_hindcast(archive, methods="teweles-wobus", months="9,10,11")
    assert (scores.loc[scores["method"] == "teweles-wobus", "skill"] > 0.1).sum() == 3


def test_views_agree_with_a_plain_computation(tried):
    rain, method = RAIN["precip_mm"], "method = 'selected-pcs' AND kind = 'hindcast'"
    found = tried.query(f"FROM analogue WHERE {method} ORDER BY date, rank")
    days, weights = found["date"].unique(), found["weight"].to_numpy().reshape(-1, 20)
    amounts = rain[found["analogue_date"]].to_numpy().reshape(-1, 20)
    below = np.einsum("dr,drb->db", weights, amounts[..., None] <= BOUNDS) / weights.sum(
        1, keepdims=True
    )
    happened = rain[days].to_numpy()[:, None] <= BOUNDS
    usual = np.array([happened[abs(days - day).days > 182].mean(axis=0) for day in days])
    rps, climate = (((chances - happened) ** 2).sum(axis=1).mean() for chances in (below, usual))
    score = tried.rows("SELECT rps, skill FROM analogue_score WHERE method = 'selected-pcs'")
    assert score == [pytest.approx((rps, 1 - rps / climate))]
    quantiles = [
        np.quantile(a, [0.2, 0.6, 0.9], weights=w, method="inverted_cdf")
        for a, w in zip(amounts, weights, strict=True)
    ]
    query = f"SELECT q20_mm, q60_mm, q90_mm FROM analogue_quantile WHERE {method} ORDER BY date"
    np.testing.assert_array_equal(tried.query(query), quantiles)
    assert (
        tried.rows("FROM analogue_probability WHERE abs(list_sum(probabilities) - 1) > 1e-9") == []
    )


def test_no_analogue_is_of_its_own_winter_and_missing_days_are_counted(tried):
    closest = "SELECT min(abs(date - analogue_date)) FROM analogue WHERE method <> 'persistence'"
    assert tried.column(closest)[0] > 300
    # The day before a missing field lacks its next day, as does the last of all.
    assert tried.rows("SELECT DISTINCT skipped_fields, skipped_rain FROM analogue_fit") == [(3, 1)]


def test_unseen_years_are_forecast_without_their_own_rain(tried):
    unseen = (
        "FROM analogue_set WHERE kind = 'unseen' AND date BETWEEN '2002-12-01' AND '2003-01-31' "
        "ORDER BY ALL"
    )
    before = tried.rows(unseen)
    tried.execute(
        "UPDATE observation SET precip_mm = hash(date) % 80 WHERE date BETWEEN '2002-12-01' AND "
        "'2003-01-31'"
    )
    monitor, searching = Recorder(), ["selected-pcs", "selected-points", "teweles-wobus"]
    tage.analogue_hindcast(
        tried, methods=searching, predictors=3, optimise=True, monitor=monitor, **WINTER
    )
    assert tried.rows(unseen) == before != []
    assert "The data have changed, so run climatology, euclidean" in monitor.warnings[0]


def test_any_cf_layout_gives_the_same_fields(tried):
    before, month = content(tried, ["field", "field_day"]), slice(30)
    order = np.argsort(LON % 360)
    heights = 9.80665 * HEIGHTS[month, ::-1, ::-1][..., order]
    times = RAIN.index[month].repeat(2) + pd.to_timedelta([0, 6] * 30, "h")
    axes = {
        "plev": [1e5, 5e4],
        "valid_time": times,
        "longitude": (LON % 360)[order],
        "latitude": LAT[::-1],
    }
    values = np.stack([heights, 0 * heights], 1).reshape(60, 2, 7, 10).transpose(1, 0, 3, 2)
    write_netcdf(Path("era.nc"), axes, {"gh": values}, {"gh": "m**2 s**-2", "plev": "Pa"})
    assert list(tage.ingest_fields(tried, "era.nc")["stored"]) == [0, 0]
    assert content(tried, ["field", "field_day"]) == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lon": LON + 1}, r"different grid \(7 × 10 points, 37.5 to 52.5°N, -11.5 to 11°E\)"),
        ({"unit": "K"}, "the unit 'K' of z is unknown"),
        ({"heights": HEIGHTS + 1}, "on 2001-01-01 differs.*--replace"),
        ({"heights": HEIGHTS * np.nan}, "lacks points on every day"),
        ({"time": RAIN.index + pd.Timedelta("6h")}, "at 6 UTC, and the archive's at 0"),
    ],
)
def test_fields_that_do_not_fit_are_refused_whole(tried, change, cause):
    before = content(tried, ["field", "field_day"])
    with pytest.raises(tage.DataError, match=cause):
        tage.ingest_fields(tried, fields("other.nc", **change))
    assert content(tried, ["field", "field_day"]) == before


def test_a_hindcast_without_enough_in_common_is_refused(tried):
    tage.ingest(tried, rivers.save(RAIN.shift(9000, freq="D"), "LATE.csv"))
    with pytest.raises(tage.DataError, match="no common period"):
        tage.analogue_hindcast(tried, basins="LATE")
    with pytest.raises(tage.DataError, match="Too few years: a day has only 1"):
        tage.analogue_hindcast(tried, basins="S", months=2, analogues=200)
    tage.ingest_fields(tried, fields("other.nc", level=[700, 850], lat=LAT + 1))
    with pytest.raises(tage.DataError, match="different grid"):
        tage.analogue_hindcast(tried, basins="S")
    tage.remove(tried, field="z700")
    assert tried.column("SELECT DISTINCT field FROM field_day ORDER BY 1") == [
        "z1000",
        "z500",
        "z850",
    ]


@pytest.mark.parametrize("method", ["teweles-wobus", "selected-pcs"])
def test_a_forecast_of_past_fields_is_their_hindcast(tried, method):
    scores = tried.query("FROM analogue_score ORDER BY method")
    days = tage.analogue_forecast(tried, fields("next.nc", slice(1100, 1103)), method=method)
    assert len(days) == 3
    sets = (
        "SELECT date, analogue_dates FROM analogue_set WHERE method = $m AND kind = $k AND date "
        "IN $d ORDER BY date"
    )
    forecast, hindcast = (
        tried.rows(sets, m=method, k=kind, d=[*days["date"][:2]])
        for kind in ("forecast", "hindcast")
    )
    assert forecast == hindcast != []
    pd.testing.assert_frame_equal(tried.query("FROM analogue_score ORDER BY method"), scores)


def test_the_headline_judges_the_method_that_made_the_forecast(tried):
    skills = dict(tried.rows("SELECT method, skill_unseen FROM analogue_score"))
    assert 0 < skills["reference"] < max(skills.values()) - 0.01
    tage.analogue_forecast(tried, fields("next.nc", slice(1100, 1103)), method="reference")
    headline, rest = text_of(tage.report(tried)).split("Of the methods tested")
    assert "made with the method “Reference (6 components)”" in headline
    assert f"{100 * skills['reference']:.0f} % better than climatology" in headline
    assert f"--method {max(skills, key=skills.get)}" in rest


def test_a_day_whose_predictors_are_all_of_a_missing_next_day_is_not_forecast(tried):
    tried.execute("UPDATE analogue_fit SET choice = [150, 230] WHERE method = 'selected-points'")
    monitor, three_days = Recorder(), fields("next.nc", slice(1100, 1103))
    days = tage.analogue_forecast(tried, three_days, method="selected-points", monitor=monitor)
    assert list(days["date"]) == list(RAIN.index[1100:1102])
    assert "Not forecast, as every predictor" in monitor.warnings[0]
    with pytest.raises(tage.DataError, match="No day can be forecast"):
        tage.analogue_forecast(tried, fields("one.nc", slice(1100, 1101)), method="selected-points")


def test_members_begin_the_weather_of_a_low_flow_forecast(studied_copy):
    cli(["analogues", "ingest", fields("z.nc")])
    fields("next.nc", slice(900, 904), time=pd.date_range("2010-06-02", periods=4))
    result = cli("analogues forecast --basin SLOW --fields next.nc --weather rain.csv --source ana")
    assert "skill of teweles-wobus here is unknown" in result.stderr
    members = pd.read_csv("rain.csv").pivot(index="date", columns="member", values="precip_mm")
    assert members.shape == (4, 50)
    with tage.Archive() as archive:
        sample = archive.query("FROM analogue_sample WHERE date = '2010-06-04'")["precip_mm"]
        assert sorted(members.loc["2010-06-04"]) == sorted(sample)
        before = content(archive, ["forecast_day"])
        tage.forecast(archive, basins="SLOW", date="2010-06-01", weather="rain.csv")
        from_file = content(archive, ["forecast_day"])
        assert from_file != before
        tage.forecast(archive, basins="SLOW", date="2010-06-01", weather_source="ana")
        assert content(archive, ["forecast_day"]) == from_file
