import numpy as np
import pandas as pd
import pytest

from support import plain_gr4j, rivers
from tage.archive.records import Record
from tage.calibration.criteria import Objective
from tage.calibration.optimiser import Parameter, maximise
from tage.calibration.split_sample import Period, fit
from tage.models import MODELS, Forcing

pytestmark = pytest.mark.slow

GR4J = MODELS["gr4j"]
SQUARE = [Parameter("x", "", -2, 2), Parameter("y", "", -2, 2)]


def record_of(days):
    forcing = Forcing(days["precip_mm"].to_numpy(), days["pet_mm"].to_numpy())
    return Record("basin", days.index.to_numpy(), forcing, days["flow_mm"].to_numpy())


def test_finds_the_higher_of_two_summits_though_it_is_the_narrower():
    def score(p):
        wide = 0.8 * np.exp(-((p[0] + 1) ** 2 + (p[1] + 1) ** 2))
        return wide + np.exp(-8 * ((p[0] - 1.3) ** 2 + (p[1] - 1.1) ** 2))

    np.testing.assert_allclose(maximise(score, SQUARE), [1.3, 1.1], atol=0.01)


def test_slides_along_a_bound_and_avoids_undefined_scores():
    def score(p):
        return np.where(p[1] < -1, np.nan, 0.1 * p[0] - (p[1] - p[0] / 4) ** 2)

    np.testing.assert_allclose(maximise(score, SQUARE), [2, 0.5], atol=0.01)


@pytest.mark.parametrize(
    "objective", [Objective("nse", "log"), Objective("nse", "inverse"), Objective("kge", "sqrt")]
)
def test_recovers_the_parameters_of_a_generated_river(objective):
    days = rivers.weather(last="2005-12-31")
    days["flow_mm"], _ = plain_gr4j.run(days["precip_mm"], days["pet_mm"], rivers.SLOW_PARAMETERS)
    record, period = record_of(days), Period(365, len(days) - 1)
    found = fit(GR4J, record, period, objective)
    assert objective.value(GR4J.simulate(record.forcing, found).flow, record.flow) > 0.995
    if objective.criterion == "nse":  # KGE's three terms do not pin down four parameters
        np.testing.assert_allclose(found, rivers.SLOW_PARAMETERS, rtol=0.02)


def test_is_no_worse_than_airgr_on_any_french_basin(shared):
    objectives = {
        "NSE_Q": Objective("nse"),
        "NSE_logQ": Objective("nse", "log"),
        "KGE_sqrtQ": Objective("kge", "sqrt"),
    }
    optima = pd.read_csv(shared / "reference/gr/calibration.csv").query("model == 'GR4J'")
    assert len(optima) == 57
    for optimum in optima.itertuples():
        days = pd.read_csv(shared / f"data/daily_fr/{optimum.catchment}.csv", index_col="date")
        record, objective = record_of(days[:"2009-12-31"]), objectives[optimum.criterion]
        theirs = np.array([optimum.X1, optimum.X2, optimum.X3, optimum.X4])
        ours = fit(GR4J, record, Period(365, len(record.flow) - 1), objective)
        their_score, our_score = (
            objective.value(GR4J.simulate(record.forcing, p).flow[365:], record.flow[365:])
            for p in (theirs, ours)
        )
        assert their_score == pytest.approx(optimum.crit_cal, abs=1e-4)
        assert our_score >= optimum.crit_cal - 0.002, optimum
