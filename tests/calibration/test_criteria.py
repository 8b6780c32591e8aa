import numpy as np
import pytest

from tage.calibration.criteria import Objective

OBSERVED = np.array([1.0, np.nan, 4.0, 16.0])
SIMULATED = np.array([4.0, 99.0, 4.0, 9.0])


def test_nse_on_paper():
    assert Objective("nse").value(SIMULATED, OBSERVED) == pytest.approx(1 - 58 / 126)
    assert Objective("nse", "sqrt").value(SIMULATED, OBSERVED) == pytest.approx(1 - 2 / (14 / 3))


def test_kge_of_doubled_flows_loses_on_spread_and_mean_only():
    assert Objective("kge").value(2 * OBSERVED, OBSERVED) == pytest.approx(1 - np.sqrt(2))


@pytest.mark.parametrize(("name", "transform"), [("log", np.log), ("inverse", np.reciprocal)])
def test_the_offset_is_a_hundredth_of_the_mean_observed_flow(name, transform):
    simulated, observed = np.array([0.0, 2.0, 5.0]), np.array([0.0, 3.0, 6.0])
    expected = Objective("nse").value(transform(simulated + 0.03), transform(observed + 0.03))
    assert Objective("nse", name).value(simulated, observed) == pytest.approx(expected)


@pytest.mark.parametrize("criterion", ["nse", "kge"])
def test_candidates_score_as_they_do_alone(criterion):
    objective, candidates = Objective(criterion, "sqrt"), [SIMULATED, SIMULATED[::-1]]
    alone = [objective.value(candidate, OBSERVED) for candidate in candidates]
    np.testing.assert_allclose(objective(np.column_stack(candidates), OBSERVED), alone)


def test_an_undefined_score_is_none():
    assert Objective("nse").value(SIMULATED, np.ones(4)) is None
    assert Objective("kge").value(np.ones(4), OBSERVED) is None


@pytest.mark.parametrize("criterion", ["nse", "kge"])
def test_a_search_gets_the_very_same_score_in_any_batch(criterion):
    flows = np.random.default_rng(1).lognormal(size=(4000, 9)).astype(np.float32)
    score = Objective(criterion, "inverse").against(flows.mean(axis=1, dtype=float))
    assert len({score(flows[:, :count])[0] for count in (1, 2, 3, 9)}) == 1
