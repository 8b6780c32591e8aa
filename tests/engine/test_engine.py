"""The hindcast and the real forecast are one engine, which takes any model."""

from dataclasses import replace

import numpy as np
import pytest

import tage
from support import rivers
from tage.archive.records import read_record
from tage.engine.ensembles import target_windows
from tage.methods.lowflow.experiments import find_experiment
from tage.methods.lowflow.forecast import issuing
from tage.methods.lowflow.hindcast.ensembles import split_sample_fits
from tage.methods.lowflow.weather import generated_weather
from tage.models import MODELS, Model
from tage.models.gr import GR4J


@pytest.mark.parametrize(
    "settings", [{"preset": "national"}, {"preset": "best"}, {"model": "gr4j+gr5j", "members": 8}]
)
def test_a_forecast_with_a_hindcasts_fit_and_weather_equals_it(archive, monkeypatch, settings):
    days = rivers.slow()
    days["temp_c"] = rivers.temperature(days.index, mean=6)
    tage.ingest(archive, rivers.save(days, "R.csv"))
    tage.hindcast(archive, leads=4, **settings)
    chosen, record = find_experiment(archive, None).settings, read_record(archive, "R")
    weather = generated_weather(record, chosen, target_windows(11, 4).horizon)
    fits = split_sample_fits(record, chosen, archive.arrow("FROM calibration"))

    for (_, fit, _), day in zip(fits, ("2004-08-01", "2009-12-20"), strict=True):
        monkeypatch.setattr(issuing, "current_fit", lambda *_, fit=fit, day=day, **__: (fit, day))
        monkeypatch.setattr("tage.methods.lowflow.weather.generated_weather", lambda *_: weather)
        tage.forecast(archive, date=day)
        daily, hindcast = (
            np.array(archive.column(f"SELECT members FROM {t} WHERE issue_date = $d {o}", d=day))
            for t, o in (("forecast_day", "ORDER BY date"), ("ensemble", "ORDER BY lead"))
        )
        # A forecast goes on to repeat the weather under other draws, model by model.
        means = daily[5:38].reshape(3, 11, len(fit.models), -1).mean(axis=1)
        expected = hindcast[:3].reshape(3, len(fit.models), -1)
        np.testing.assert_allclose(means[..., : expected.shape[2]], expected, rtol=1e-4)


class Backwards(Model):
    """GR4J with its parameters in the opposite order."""

    name, parameters = "backwards", GR4J.parameters[::-1]

    def with_snow(self, bands):
        raise NotImplementedError

    def simulate(self, forcing, parameters):
        return replace(GR4J.simulate(forcing, parameters[::-1]), parameters=parameters)

    def simulate_sets(self, forcing, parameter_sets):
        return GR4J.simulate_sets(forcing, parameter_sets[::-1])

    def forecast(self, simulation, traces, windows):
        own = replace(simulation, parameters=simulation.parameters[::-1])
        return GR4J.forecast(own, traces, windows)


def test_a_models_stores_are_found_by_name(studied, monkeypatch):
    monkeypatch.setitem(MODELS, "backwards", Backwards())
    tage.hindcast(studied, model="backwards", leads=1, basins="SLOW")
    filling = "SELECT production, routing FROM store_filling WHERE basin = 'SLOW' AND model = $m"
    found, expected = (studied.rows(f"{filling} ORDER BY date", m=m) for m in ("backwards", "gr4j"))
    np.testing.assert_allclose(found, expected, atol=0.02)
    assert studied.column("SELECT DISTINCT period FROM error_coefficient ORDER BY 1") == [1, 2]


def test_a_model_that_names_no_store_follows_gr4js_order():
    unnamed = replace(GR4J, parameters=tuple(replace(p, store=None) for p in GR4J.parameters))
    assert unnamed.capacities(np.array([1, 2, 3, 4])) == {"production": 1, "routing": 3}


def test_the_stored_states_of_a_snowy_basin_are_those_that_were_validated(archive):
    days = rivers.slow()
    days["temp_c"] = rivers.temperature(days.index, mean=4)
    tage.ingest(archive, rivers.save(days, "R.csv"))
    archive.execute("UPDATE basin SET hypsometry_m = range(200, 2401, 220)")
    fitted = tage.calibrate(archive, transform="none")
    scores = archive.column(
        """SELECT nse(list(simulated_mm), list(flow_mm))
        FROM daily_state JOIN calibration USING (model) JOIN observation USING (date)
        WHERE date NOT BETWEEN first_day AND last_day AND snow_mm + exponential_mm IS NOT NULL
        GROUP BY period ORDER BY period"""
    )
    assert scores == pytest.approx(list(fitted["validation_score"]), rel=1e-9)
