import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import tage
from support import plain_grp
from support.commands import Recorder, cli, content
from support.pages import text_of
from tage.workflows.demo.flood import PARAMETERS, simulated_torrent

pytestmark = pytest.mark.slow


def torrent(hours=3000, **changes):
    """A simulated record. `flow_mm=(10, 20, 0)` sets that column to 0 in rows 10 to 19."""
    rows = simulated_torrent(1)[:hours].round(5)
    for name, (first, end, value) in changes.items():
        rows.iloc[first:end, rows.columns.get_loc(name)] = value
    return rows


def load(archive, rows, code="T", **facts):
    rows.to_csv(Path(archive.path.parent, f"{code}.csv"))
    tage.ingest(archive, archive.path.parent / f"{code}.csv", **facts)


@pytest.fixture(scope="module")
def hindcast_file(tmp_path_factory, empty_archive_file):
    path = shutil.copy(empty_archive_file, tmp_path_factory.mktemp("flood") / "a.duckdb")
    with tage.Archive(path) as archive:
        load(archive, torrent(flow_mm=(900, 960, np.nan)), area_km2=36)
        tage.flood_hindcast(archive, horizon=6, evaluate="0,2,6")
    return path


@pytest.fixture
def flooded(hindcast_file):
    with tage.Archive(shutil.copy(hindcast_file, "tage.duckdb")) as archive:
        yield archive


def test_the_wye_reaches_the_published_persistence_and_the_cance_runs(archive, shared):
    tage.ingest(archive, [shared / "data/hourly/wye*", shared / "data/hourly/cance_V*"])
    for horizon, published in {1: (0.66, 0.63), 6: (0.88, 0.80), 24: (0.92, 0.82)}.items():
        scores = tage.flood_hindcast(archive, basins="wye_cefn_brwyn", horizon=horizon, pet=0.055)
        assert (scores["pi"] > np.array(published) - 0.03).all()
    gauges = [f"cance_V35{code}010" for code in (15, 17, 24)]
    assert tage.flood_hindcast(archive, basins=gauges, horizon=6)["nse"].min() > 0.7
    assert text_of(tage.report(archive)).count("The warm-up is only 12 days") == 3


@pytest.mark.parametrize(("objective", "horizon"), [("pi", 12), ("kge", 6), ("nse", 0)])
def test_known_parameters_are_recovered(archive, objective, horizon):
    load(archive, simulated_torrent(1, error=0)[:5000])
    tage.flood_hindcast(archive, objective=objective, horizon=horizon)
    assert min(archive.column("SELECT calibration_score FROM flood_calibration")) > 0.999
    # KGE sees timing only through r, so it pins the parameters less tightly.
    for found in archive.column("SELECT parameters FROM flood_calibration"):
        assert found == pytest.approx(PARAMETERS, rel=0.08 if objective == "kge" else 0.01)


def test_the_criteria_are_those_of_a_plain_computation(flooded):
    rows = torrent(flow_mm=(900, 960, np.nan))
    fits = flooded.query("FROM flood_calibration ORDER BY period")
    precip, pet, flow = rows.to_numpy().T
    issued = np.array(plain_grp.forecasts(precip, pet, flow, fits["parameters"][1], 6))
    period = np.flatnonzero(
        rows.index.isin(pd.date_range(*fits.loc[0, ["first_time", "last_time"]], freq="h"))
    )
    issues = period[:-6][~np.isnan(flow[period[:-6] + 6])]
    forecast, observed, earlier = issued[issues, 5], flow[issues + 6], flow[issues]
    errors, high = (forecast - observed) ** 2, np.nanquantile(flow[period], 0.99)
    parts = (
        np.corrcoef(forecast, observed)[0, 1],
        forecast.std() / observed.std(),
        forecast.mean() / observed.mean(),
    )
    expected = (
        1 - errors[~np.isnan(earlier)].sum() / np.nansum((observed - earlier) ** 2),
        1 - errors.mean() / observed.var(),
        1 - np.linalg.norm(np.subtract(parts, 1)),
        (np.minimum(forecast, observed) > high).sum()
        / (np.maximum(forecast, observed) > high).sum(),
        forecast[observed > high].mean() / observed[observed > high].mean(),
    )
    query = (
        "SELECT pi, nse, kge, csi, bias99 FROM flood_score WHERE period = 2 AND horizon_hours = 6"
    )
    assert flooded.rows(query) == [pytest.approx(expected, rel=1e-5)]


def test_nse_equals_its_decomposition(flooded):
    scores = flooded.query("FROM flood_score")
    assert len(scores) == 6
    np.testing.assert_allclose(
        scores["nse"], scores.eval("2 * alpha * r - alpha**2 - normalised_bias**2")
    )
    assert scores["pi"].isna().equals(scores["horizon_hours"] == 0)


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (
            torrent(precip_mm=(50, 54, np.nan)),
            {},
            "gap in hourly rain: 2010-11-03 02:00 to.*--fill dry",
        ),
        (torrent(precip_mm=(50, 51, np.nan)), {"fill": "none"}, "gap in hourly rain"),
        (torrent().drop(columns="pet_mm"), {}, "no PET.*--pet"),
        (torrent().rename(columns={"flow_mm": "flow_m3s"}), {}, "no area"),
        (torrent(400), {}, "too short"),
        (torrent(flow_mm=(0, 3000, 0)), {}, "is constant"),
        (torrent(flow_mm=(300, 2400, np.nan)), {}, "only 0 forecasts to check"),
        (torrent(), {"horizon": 0}, "Persistence needs a horizon"),
    ],
)
def test_an_unusable_record_is_refused_with_the_cause(archive, rows, settings, cause):
    load(archive, rows)
    with pytest.raises(tage.TageError, match=cause):
        tage.flood_hindcast(archive, **settings)
    assert archive.rows("FROM experiment") == []


def test_files_on_different_minutes_are_an_irregular_step(archive):
    load(archive, torrent())
    load(archive, torrent(10).shift(30, freq="min"))
    with pytest.raises(tage.DataError, match="irregular time step: 2010-11-01 00:30"):
        tage.flood_hindcast(archive)


def test_zero_flows_and_a_short_gap_in_rain_are_handled(archive):
    rows, monitor = torrent(precip_mm=(50, 53, np.nan)), Recorder()
    load(archive, rows.assign(flow_mm=(rows["flow_mm"] - rows["flow_mm"].median()).clip(0)))
    assert (tage.flood_hindcast(archive, horizon=6, monitor=monitor)["pi"] > 0.3).all()
    assert "taken as none at 2010-11-03 02:00 to 2010-11-03 04:00" in monitor.warnings[0]


def test_other_settings_get_another_name_and_never_discard_results(flooded):
    before = content(flooded, ["flood_hindcast"])
    with pytest.raises(tage.SettingsError, match=r"made with horizon = 6.*--replace"):
        tage.flood_hindcast(flooded, experiment="pi-6h", horizon=3)
    with pytest.raises(tage.SettingsError, match="belongs to the flood method"):
        tage.hindcast(flooded, experiment="pi-6h")
    assert set(tage.flood_hindcast(flooded, horizon=6)["experiment"]) == {"pi-6h-2"}
    tage.remove(flooded, experiment="pi-6h-2")
    assert content(flooded, ["flood_hindcast"]) == before


def rain_after(hour, **scenarios):
    times = torrent().index[hour + 1 : hour + 49]
    pd.DataFrame(
        {name: np.r_[[rate] * 6, [0] * 42] for name, rate in scenarios.items()}, times
    ).to_csv("rain.csv")
    return torrent().index[hour]


def test_a_forecast_gives_the_peak_and_the_odds_from_the_past_alone(flooded):
    now = rain_after(2500, dry=0, wet=4, **{"<i>storm": 12})
    (outlook,) = tage.flood_forecast(flooded, "rain.csv", time=now, warning=10).to_dict("records")
    rain = pd.read_csv("rain.csv")
    precip, pet, flow = torrent(flow_mm=(900, 960, np.nan))[:2501].to_numpy().T
    (parameters,) = flooded.column("SELECT parameters FROM flood_issue")
    later = np.r_[pet, pet[-24:], pet[-24:]], np.r_[flow, [np.nan] * 48]
    flows = [
        plain_grp.forecasts(np.r_[precip, rain[name]], *later, parameters, 48)[-1]
        for name in rain.columns[1:]
    ]
    assert outlook["peak_m3s"] == pytest.approx(10 * max(flows[1]))
    assert outlook["peak_time"] == now + pd.Timedelta(hours=np.argmax(flows[1]) + 1)
    assert 0 < outlook["probability"] == np.mean(np.max(flows, axis=1) > 1) < 1
    page = tage.report(flooded).parent / "basin-T.html"
    assert "&lt;i&gt;storm" in page.read_text("utf-8")
    assert re.search(
        r"of 3 scenarios pass\S* 10.0 m³/s. They are too few to give a chance", text_of(page)
    )
    flooded.execute("UPDATE flood_member SET flow_mm = epoch(time) / 1e9")
    text = text_of(tage.report(flooded).parent / "basin-T.html")
    assert ("still rising at its last hour" in text, "peaks at" in text) == (True, False)

    flooded.execute("UPDATE hourly_observation SET flow_mm = 9 WHERE time > $now", now=now)
    again = tage.flood_forecast(flooded, "rain.csv", time=now, warning=10)
    assert again["peak_m3s"].item() == outlook["peak_m3s"]


@pytest.mark.parametrize("scenarios", [{"storm": 30}, {"dry": 0, "wet": 15, "storm": 30}])
def test_the_headline_says_when_the_warning_flow_is_passed(flooded, scenarios):
    now = rain_after(2500, **scenarios)
    tage.flood_forecast(flooded, "rain.csv", time=now, warning=10)
    (first,) = flooded.column("SELECT min(time) FROM flood_member WHERE flow_mm > 1")
    when = f"{first.day} {first:%b %Y, %H:%M} UTC"
    assert re.search(f"(happens|is passed) on {when}", text_of(tage.report(flooded)))
    flooded.execute("UPDATE flood_issue SET observed_mm = 2")
    assert "already above the warning flow" in text_of(tage.report(flooded))


def test_a_forecast_says_when_it_is_not_updated_and_refuses_rain_that_does_not_follow(
    hindcast_file,
):
    shutil.copy(hindcast_file, "tage.duckdb")
    now = rain_after(950, only=3)
    result = cli(["flood", "forecast", "--rain", "rain.csv", "--time", now])
    assert "so GRP is not updated" in result.stderr
    assert "peak_m3s" in result.stdout
    assert (
        "no rain for basin T after its last observation"
        in cli("flood forecast --rain rain.csv", 1).stderr
    )
    late = cli(["flood", "forecast", "--rain", "rain.csv", "--time", now - pd.Timedelta("2h")], 1)
    assert "must start an hour after the last observation" in late.stderr


def test_the_study_concludes_from_the_archives_own_scores(flooded):
    load(flooded, simulated_torrent(1, seed=3)[:2500], "U")
    rows = tage.flood_compare(flooded, pairs=["3:6"], out="study").set_index(
        ["horizon_hours", "figure"]
    )
    scores = flooded.query("FROM flood_score WHERE experiment LIKE 'study-%-3h'")
    by_basin = scores.pivot_table("pi", "basin", "experiment")
    wins = (by_basin["study-kge-3h"] > by_basin["study-pi-3h"]).sum()
    median = scores.loc[scores["experiment"] == "study-kge-3h", "pi"].median()
    assert tuple(rows.loc[(6, "pi"), ["kge_median", "kge_wins"]]) == (pytest.approx(median), wins)
    page = text_of("study/index.html")
    assert "6 h ahead, calibrated 3 h ahead" in page
    assert f"{median:.2f} on KGE" in page
    assert "no difference can be told from chance" in page


@pytest.mark.parametrize(("wins", "losses"), [(6, 0), (2, 2), (70, 108)])
def test_the_sign_test(archive, wins, losses):
    found = archive.column("SELECT sign_test($a, $b)", a=wins, b=losses)
    assert found == [pytest.approx(binomtest(wins, wins + losses).pvalue)]
