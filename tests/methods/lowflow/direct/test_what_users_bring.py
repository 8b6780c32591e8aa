"""Objectives, parameters, models and formats that come from the user."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import plain_gr4j, rivers
from support.commands import Recorder, cli, finish, start
from support.pages import text_of
from tage.models import MODELS, Forcing, Traces, Windows, registry
from tage.models.snow import elevation_bands

RIVER = rivers.slow()[:2200]
TRUE = dict(zip(("X1", "X2", "X3", "X4"), rivers.SLOW_PARAMETERS, strict=True))


@pytest.mark.parametrize("scale", [1e-9, 1e6])
def test_minus_the_squared_error_finds_the_best_nse_at_any_scale(scale):
    def closeness(simulated, observed):
        simulated -= observed  # which must spoil nothing
        return -scale * np.mean(simulated**2)

    best = tage.fit(RIVER, model="gr4j", transform="none").scores["nse"]["calibration"]
    scores = tage.fit(RIVER, model="gr4j", objective=closeness).scores.loc["calibration"]
    assert scores["nse"] == pytest.approx(best, abs=1e-4)
    assert scores["closeness()"] == pytest.approx(
        -scale * (1 - best) * RIVER["flow_mm"][365:].var(), rel=0.02
    )


def test_a_function_gets_logs_only_if_they_are_asked_for():
    def lowest(**options):
        fitted = tage.fit(
            RIVER, model="gr4j", objective=lambda _, o: o.min(), fixed=TRUE, **options
        )
        return fitted.scores[fitted.objective]["calibration"]

    flows = RIVER["flow_mm"][365:]
    assert lowest() == flows.min()
    assert lowest(transform="log") == pytest.approx(np.log(flows.min() + flows.mean() / 100))


def test_fixed_and_bounded_parameters_stay_so():
    fitted = tage.fit(RIVER, model="gr4j", fixed={"x4": 2.3, "X2": -1}, bounds={"X1": (300, 900)})
    assert fitted.parameters[["X1", "X2", "X4"]].tolist() == [pytest.approx(300), -1, 2.3]
    alone = tage.fit(RIVER, model="gr4j", fixed=pd.Series(TRUE).drop("X3"))
    assert alone.parameters["X3"] == pytest.approx(400, rel=0.03)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"objective": lambda s, o: np.mean((s - o) ** 2)}, "return minus that error"),
        ({"objective": lambda s, o: s - o}, "must return one number"),
        ({"objective": lambda s, o: None}, "must return one number"),
        ({"objective": lambda s, o: np.nan}, "has no value"),
        ({"fixed": {"X9": 1}}, "X1, X2, X3, X4, and not X9"),
        ({"fixed": {"X4": 0}}, "out of range"),
        ({"fixed": {"X1": 9}, "bounds": {"x1": (5, 10)}}, "given twice"),
        ({"bounds": {"X1": (900, 300)}}, "wrong way round"),
        ({"bounds": {"X1": 300}}, "bound it as in"),
        ({"fixed": ["X1"]}, "by name"),
        ({"model": "given"}, "Unknown model 'given'"),
    ],
)
def test_a_mistake_in_a_fit_is_named(options, said):
    with pytest.raises(tage.TageError, match=said):
        tage.fit(RIVER, **{"model": "gr4j"} | options)


def test_given_parameters_are_the_ones_that_forecast_and_a_change_is_noticed(archive):
    def no_rain():
        tage.forecast(archive, experiment="mine", preset="national", model="given")
        return archive.column("SELECT no_rain_mm FROM forecast_quantile ORDER BY date")[0]

    tage.ingest(archive, RIVER, basin="R")
    with pytest.raises(tage.DataError, match="R has no given parameters"):
        no_rain()
    monitor = Recorder()
    assert (
        tage.store_parameters(archive, "R", TRUE, model="gr4j", monitor=monitor)["nse_log"][0] > 0.9
    )
    assert not monitor.warnings
    flows, _ = plain_gr4j.run([*RIVER["precip_mm"], 0], [*RIVER["pet_mm"], 3], [*TRUE.values()])
    assert no_rain() == pytest.approx(flows[-1], rel=0.01)

    tage.store_parameters(archive, "R", [400, -1, 20, 2.3], model="gr4j", monitor=monitor)
    assert "poorly" in monitor.warnings[0]
    assert "after a change in the given parameters of R" in monitor.warnings[1]
    assert archive.rows("SELECT DISTINCT stale, changed FROM result_status") == [
        (True, ["given parameters of R"])
    ]
    assert no_rain() != pytest.approx(flows[-1], rel=0.01)
    with pytest.raises(tage.DataError, match="one model for all gauges"):
        tage.estimate(archive)


def test_a_fit_with_snow_is_scored_as_it_is_and_the_page_says_so(archive):
    days = RIVER.assign(temp_c=rivers.temperature(RIVER.index, 4))
    fitted = tage.fit(days, model="gr4j", snow="on", period=(2001, 2002))
    tage.ingest(archive, days, basin="R")
    monitor = Recorder()
    banded = tage.fit(days, model="gr4j", snow="on", hypsometry_m=[0, 3000])
    with pytest.raises(tage.SettingsError, match="a list of 1"):
        tage.store_parameters(archive, "R", banded)
    tage.store_parameters(archive, "R", fitted, monitor=monitor)
    assert "other flows" not in "".join(monitor.warnings)
    archive.execute("UPDATE basin SET hypsometry_m = [0, 3000]")
    tage.store_parameters(archive, "R", fitted, monitor=monitor)
    assert "other flows than they did in the fit" in monitor.warnings[-1]
    archive.execute("UPDATE basin SET hypsometry_m = NULL")
    tage.hindcast(archive, preset="national", model="given", leads=1, score=True, monitor=monitor)
    assert archive.column("SELECT DISTINCT parameters FROM calibration") == [[*fitted.parameters]]
    states = archive.query("FROM daily_state ORDER BY date LIMIT 600").set_index("date")
    np.testing.assert_allclose(states["simulated_mm"], fitted.days["flow_mm"][states.index], 1e-5)
    assert any("too high" in warning for warning in monitor.warnings)
    assert "parameters were given" in text_of(tage.report(archive).with_name("basin-R.html"))


class Bucket(tage.SimpleModel):
    name, stores = "bucket", ("water",)
    parameters = (tage.Parameter("kept", "", 0.1, 1), tage.Parameter("days", "", 2, 200, "log"))

    def step(self, stores, rain, pet, parameters):
        water = stores[0] + parameters[0] * rain
        return [water - water / parameters[1]], water / parameters[1]


@pytest.fixture(autouse=True)
def nothing_added(monkeypatch):
    monkeypatch.setattr(registry, "_added", {})
    monkeypatch.setattr("tage.loaders.formats._added", {})


def test_a_simple_models_runs_agree_with_each_other_and_its_snow_with_the_kernels():
    days = RIVER[:500]
    weather = days["precip_mm"], days["pet_mm"], rivers.temperature(days.index, 1)
    forcing = Forcing(*map(np.array, weather))
    bands = elevation_bands(forcing.precip, forcing.temp, np.array([200.0, 1500]))
    model, x = Bucket().with_snow(bands), np.array([0.5, 10, 0.3, 4])
    run = model.simulate(forcing, x)
    compiled = MODELS["gr4j"].with_snow(bands).simulate(forcing, np.array([*TRUE.values(), 0.3, 4]))
    np.testing.assert_allclose(run.snow, compiled.snow, atol=1e-6)
    held = run.stores["water"][-1] + 0.5 * run.snow[-1]
    assert run.flow.sum() + held == pytest.approx(0.5 * forcing.precip.sum())
    resumed = model.simulate_after(model.simulate(forcing[:100], x), forcing)
    np.testing.assert_allclose(resumed.flow, run.flow)
    np.testing.assert_allclose(model.simulate_sets(forcing, np.c_[x, x])[:, 1], run.flow, 1e-6)
    means = model.forecast(
        run, Traces(forcing, np.array([99, 199]), np.array([100, 200])), Windows(2, 3, 2)
    )
    np.testing.assert_allclose(means[1], run.flow[202:208].reshape(2, 3).mean(axis=1), 1e-6)


@pytest.mark.parametrize("flow", [np.nan, -1.0])
def test_a_model_that_gives_no_true_flow_is_refused(flow):
    class Broken(Bucket):
        def step(self, stores, rain, pet, parameters):
            return stores, np.where(rain > 30, flow, 1)

    tage.register_model(Broken)
    with pytest.raises(tage.DataError, match="negative or not a number"):
        tage.simulate(RIVER, model="bucket", parameters=[0.5, 10])


@pytest.mark.parametrize(
    ("flaw", "said"),
    [
        (
            {"step": lambda _, s, rain, pet, x: (s, np.max([rain - pet, 0 * pet]) + s[0])},
            "each other",
        ),
        ({"step": lambda _, s, rain, pet, x: (s, max(rain - pet, 0))}, "fails on a trial"),
        ({"step": lambda _, s, rain, pet, x: s}, "fails on a trial"),
        ({"start": lambda _, x: [1, 2]}, "fails on a trial"),
        ({"stores": "water"}, "a tuple of different names"),
        ({"stores": ("flow",)}, "cannot be flow"),
        ({"parameters": Bucket.parameters[0]}, "a tuple of tage.Parameter"),
        ({"parameters": [tage.Parameter("a", "", 0, 1, "log")] * 2}, "cannot run from 0 to 1"),
        ({"parameters": [tage.Parameter("a", "", 1, 2, store="soil")] * 2}, "which is no store"),
    ],
)
def test_a_flawed_model_is_refused_as_it_is_registered(flaw, said):
    with pytest.raises(tage.SettingsError, match=said):
        tage.register_model(type("Flawed", (Bucket,), flaw))


def test_a_river_whose_given_model_is_gone_does_not_stop_the_morning(archive):
    tage.register_model(Bucket)
    for code, model, values in ("A", "bucket", [0.3, 30]), ("B", "gr4j", TRUE):
        tage.ingest(archive, RIVER[:1700], basin=code)
        tage.store_parameters(archive, code, values, model=model)
    tage.forecast(archive, preset="national", model="given")
    tage.store_parameters(archive, "B", [*TRUE.values(), 0.5], model="gr5j")
    assert tage.report(archive, month=f"{RIVER.index[1660]:%Y-%m}").is_file()
    registry._added.clear()
    archive.close()
    said = cli(f"update --end {RIVER.index[1699]:%F} --out site", status=1).stderr
    assert "Basin A: Unknown model 'bucket'" in said
    assert Path("site/index.html").is_file()
    assert cli(f"report --month {RIVER.index[1660]:%Y-%m}").stdout


@pytest.mark.parametrize("name", ["gr4j", "given", "a+b", "Tank", "cemaneige_x"])
def test_a_model_cannot_take_a_name_that_means_something_else(name):
    with pytest.raises(tage.SettingsError, match="cannot be named"):
        tage.register_model(type("Named", (Bucket,), {"name": name}))


def test_a_registered_model_is_scored_and_reported_and_its_archive_outlives_it(archive):
    tage.register_model(Bucket)
    tage.ingest(archive, RIVER[:1900], basin="R")
    tage.hindcast(archive, preset="national", model="bucket", leads=1, score=True)
    registry._added.clear()
    assert "BUCKET" in text_of(tage.report(archive).with_name("basin-R.html"))
    with pytest.raises(tage.SettingsError, match="install the package that has it"):
        tage.forecast(archive)


PACKAGE = """
import tage
from tage.loaders.record_table import read_record_table

NAME = "Pegel"

def recognises(source):
    return source.head.startswith("Tag,")

def read(source, options):
    columns = {"Tag": "date", "N": "precip (mm)", "V": "pet (mm)", "A": "flow (mm)"}
    return read_record_table(source, options.with_columns(columns))

class Half(tage.SimpleModel):
    name, stores, parameters = "half", (), (tage.Parameter("share", "", 0.5, 0.5),)

    def step(self, stores, rain, pet, parameters):
        return (), parameters[0] * rain
"""


def test_the_commands_find_an_installed_package(archive, monkeypatch):
    archive.close()
    Path("site/mine-1.dist-info").mkdir(parents=True)
    Path("site/mine.py").write_text(PACKAGE)
    Path("site/mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("site/mine-1.dist-info/entry_points.txt").write_text(
        "[tage.models]\nhalf = mine:Half\nlost = gone:Lost\n[tage.formats]\npegel = mine\n"
    )
    RIVER.to_csv("R.csv", index_label="Tag", header=["N", "V", "A"])
    monkeypatch.setenv("PYTHONPATH", "site")
    assert "Pegel" in finish(start("ingest R.csv"))[0]
    monkeypatch.syspath_prepend("site")
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    assert "half" in cli("calibrate --model half").stdout
    assert "Repair that package" in cli("calibrate --model lost", status=2).stderr


def test_the_version_is_the_commands():
    assert cli("--version").stdout == f"tage {tage.__version__}\n"
