"""The daily error model, on errors whose law is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tage.corrections import PairedRun
from tage.corrections.daily import DailyErrors
from tage.corrections.simd_math import exp32, log32

MODEL, PERSISTENCE, STEP, DAYS = DailyErrors(updating=True, noise=True), 0.9, 0.05, 9000


@pytest.fixture(scope="module")
def run():
    """The error in log flow is an autoregression, still on most days and jumping on a few."""
    random, dates = np.random.default_rng(1), np.datetime64("1990-01-01") + np.arange(DAYS)
    simulated = np.exp(np.cos(np.arange(DAYS) / 58.1) / 2)
    errors = np.convolve(random.laplace(0, STEP / 2**0.5, DAYS), PERSISTENCE ** np.arange(99))[
        :DAYS
    ]
    return PairedRun(dates, simulated, simulated * np.exp(errors), {})


@pytest.fixture(scope="module")
def fitted(run):
    return MODEL.fit(run, 365, 60)


def members(fitted, run, issues, count=200, days=60, drawn=True):
    issues = np.array(issues)
    raw = run.simulated[np.repeat(issues, count)[:, np.newaxis] + np.arange(1, days + 1)]
    known, sizes = MODEL.conditions(fitted, run)[issues], np.full(len(issues), count)
    flows = MODEL.apply(fitted, raw.astype(np.float32), sizes, known, issues if drawn else None)
    return np.log(flows / raw).reshape(len(issues), count, days)


def test_members_follow_the_law_of_the_errors(run, fitted):
    issues, ahead = np.arange(400, 8900, 85), np.array([1, 3, 10, 30])
    errors, last = members(fitted, run, issues), np.log(run.observed / run.simulated)[issues]
    carried = last @ errors.mean(axis=1)[:, ahead - 1] / (last @ last)
    assert carried == pytest.approx(PERSISTENCE**ahead, abs=0.08)
    spread = STEP * np.sqrt((1 - PERSISTENCE ** (2 * ahead)) / (1 - PERSISTENCE**2))
    assert errors.std(axis=1).mean(axis=0)[ahead - 1] == pytest.approx(spread, rel=0.1)
    truth = np.abs(np.diff(np.log(run.observed / run.simulated)))
    # Fitted on median moves, paths come out about a quarter smoother than these errors.
    assert 0.65 < np.median(np.abs(np.diff(errors))) / np.median(truth) < 1.1


def test_a_member_depends_on_its_forecast_and_its_place_alone(run, fitted):
    among_others = members(fitted, run, [500, 700, 900])[1, :7, :5]
    shorter = MODEL.fit(run, 365, 5)
    np.testing.assert_array_equal(members(shorter, run, [700], count=7, days=5)[0], among_others)


def test_an_older_last_flow_widens_the_first_day(run, fitted):
    observed = run.observed.copy()
    observed[692:701] = np.nan
    fresh, old = (
        members(fitted, r, [700])[0, :, 0] for r in (run, replace(run, observed=observed))
    )
    assert old.std() > 1.7 * fresh.std()


def test_without_keys_nothing_is_drawn(run, fitted):
    assert np.ptp(members(fitted, run, [700], drawn=False), axis=1).max() == 0


def test_members_read_like_a_coarse_gauge(run):
    coarse = replace(run, observed=run.observed.round(1))
    raw = run.simulated[701:761]
    flows = raw * np.exp(members(MODEL.fit(coarse, 365, 60), coarse, [700]))
    np.testing.assert_allclose(flows, flows.round(1), atol=1e-5)
    assert (flows >= flows.round(1)).all()  # or a member would be below a threshold that it equals


def test_too_few_flows_give_no_fit(run):
    sparse = np.where(np.arange(DAYS) < 500, run.observed, np.nan)
    assert MODEL.fit(replace(run, observed=sparse), 365, 60) is None


@given(st.floats(-13, 11))
def test_the_fast_logarithm_and_exponential_are_numpys(power):
    assert exp32(np.float32(power)) == pytest.approx(np.exp(power), rel=3e-6)
    assert log32(np.float32(np.exp(power))) == pytest.approx(power, abs=3e-6)
