"""Correcting a weather model's runs, against sources whose faults are known."""

from dataclasses import replace

import numpy as np
import pytest

from support import rivers
from tage.models import Forcing
from tage.scenarios import GENERATORS, Request
from tage.scenarios.outside import Outside, begun_with
from tage.scenarios.runs import Runs
from tage.scenarios.sources import to_members

HORIZON = 30
DAYS = rivers.weather("1990-01-01", "2009-12-31")
DATES = DAYS.index.to_numpy().astype("datetime64[D]")
TEMP = rivers.temperature(DAYS.index, 10)
TRUTH = np.stack([DAYS["precip_mm"], DAYS["pet_mm"], TEMP])
STARTS = np.arange(0, len(DATES) - 40, 7)
PERFECT = TRUTH[:, STARTS[:, np.newaxis] + np.arange(HORIZON)].swapaxes(0, 1)[:, :, np.newaxis]


def past_years(dates, observed=TRUTH):
    return GENERATORS["shifted"](Request(DATES, Forcing(*observed), dates, HORIZON))


def forecasts(weather, year=2000, starts=STARTS, observed=TRUTH, age=0, **options):
    """The members, the truth and the run of each forecast that follows a run's start that year."""
    runs = Runs(DATES[starts], weather.astype(np.float32))
    outside = Outside(runs, DATES, Forcing(*observed), **options)
    days = STARTS[DATES[STARTS + age - 1].astype("datetime64[Y]") == np.datetime64(str(year))] + age
    scenarios = begun_with(outside, past_years, HORIZON)(DATES[days - 1])
    truth = TRUTH[:, days[:, np.newaxis] + np.arange(HORIZON)].swapaxes(0, 1)
    used = [scenarios.runs.get(day) for day in DATES[days - 1].tolist()]
    return to_members(scenarios, HORIZON), truth, used


def means(members):
    return np.array([own.mean(axis=1) for own in members])


def test_biases_by_season_and_by_lead_are_taken_out():
    winter = 1 + 0.5 * np.cos(2 * np.pi * STARTS / 365.25)[:, np.newaxis, np.newaxis]
    biased = PERFECT.copy()
    biased[:, 0] = (biased[:, 0] * 2 + 0.3) * winter * np.where(np.arange(HORIZON) < 15, 1, 2)
    biased[:, 1] *= 0.7
    biased[:, 2] += np.where(np.arange(HORIZON) < 7, 2, 5)
    members, truth, used = forecasts(biased)
    assert {(run.days, run.corrected) for run in used} == {(HORIZON, True)}
    found = means(members)
    for half in np.array_split(np.arange(len(truth)), 2):
        for days in slice(15), slice(15, None):
            assert found[half, 0, days].sum() == pytest.approx(truth[half, 0, days].sum(), rel=0.12)
    assert np.corrcoef(found[:, 0].ravel(), truth[:, 0].ravel())[0, 1] > 0.97
    np.testing.assert_allclose(found[:, 1], truth[:, 1], rtol=0.05)
    np.testing.assert_allclose(found[:, 2], truth[:, 2], atol=1e-3)


def shuffled():
    return np.roll(PERFECT, 5 * 52 + 1, axis=0)


def test_past_years_take_over_where_skill_ends():
    fading = np.concatenate([PERFECT[..., :7], shuffled()[..., 7:]], axis=3)
    members, _, used = forecasts(fading, age=2)
    assert np.median([run.days for run in used]) == 5
    issue = np.array([used[20].first_day], "datetime64[D]") + 1
    (usual,) = to_members(past_years(issue), HORIZON)
    np.testing.assert_array_equal(members[20][..., used[20].days :], usual[..., used[20].days :])


def test_a_source_that_knows_only_the_season_is_not_used():
    monsoon = TRUTH * 1.0
    monsoon[0] *= np.where(DAYS.index.month.isin([6, 7, 8]), 8, 0.1)
    runs = monsoon[:, STARTS[:, np.newaxis] + np.arange(HORIZON)].swapaxes(0, 1)[:, :, np.newaxis]
    _, _, used = forecasts(np.roll(runs, 5 * 52 + 1, axis=0), observed=monsoon)
    assert np.mean([run is None for run in used]) > 0.8


def test_a_single_unsure_run_gets_an_honest_spread():
    wrong = np.random.default_rng(0).random((len(STARTS), 1, 1, HORIZON)) < 0.4
    unsure, inside = np.where(wrong, shuffled(), PERFECT), []
    for year in range(1995, 2001):
        members, truth, _ = forecasts(unsure[..., :7], year)
        bands = np.array([np.quantile(own[0, :, :7].sum(axis=1), [0.1, 0.9]) for own in members])
        came = truth[:, 0, :7].sum(axis=1)
        inside += [*(bands[:, 0] <= came) & (came <= bands[:, 1])]
    assert 0.72 < np.mean(inside) < 0.9


def test_without_past_runs_fifteen_days_are_used_as_they_are():
    own = DATES[STARTS] >= np.datetime64("1999-12-20")
    own &= DATES[STARTS] < np.datetime64("2001-01-02")
    members, truth, used = forecasts(2 * PERFECT[own], starts=STARTS[own], age=3)
    assert {(run.days, run.corrected) for run in used} == {(12, False)}
    np.testing.assert_allclose(means(members)[..., :12], 2 * truth[..., :12], rtol=1e-6)
    assert all(np.ptp(own[0, :, 12]) > 0 for own in members)


def test_later_runs_and_the_years_own_weather_change_no_forecast():
    noisy = PERFECT * np.random.default_rng(1).lognormal(0, 0.5, (len(STARTS), 1, 3, HORIZON))
    before, _, used = forecasts(noisy)
    later = (DATES[STARTS] > np.datetime64(used[25].first_day)) & (
        DATES[STARTS] < np.datetime64("2001")
    )
    observed = np.where(DATES.astype("datetime64[Y]") == np.datetime64("2000"), 3 * TRUTH, TRUTH)
    after, _, _ = forecasts(np.where(later[:, None, None, None], 0, noisy), observed=observed)
    np.testing.assert_array_equal(np.hstack(before[:26]), np.hstack(after[:26]))
    assert not np.array_equal(before[26], after[26])


def test_a_hindcast_from_the_past_alone_learns_from_no_later_year():
    assert all(run.corrected for run in forecasts(PERFECT, 1990)[2])
    assert not any(run.corrected for run in forecasts(PERFECT, 1990, past_only=True)[2])


def test_holes_in_a_run_are_filled():
    holed = np.repeat(PERFECT, 3, axis=2)
    holed[:, :, 1, 4] = holed[:, :, 2, 9:] = holed[::2, :, :, 12] = holed[:, 2] = np.nan
    members, truth, used = forecasts(holed)
    assert np.isfinite(np.hstack(members)).all()
    assert np.corrcoef(means(members)[:, 0, :9].ravel(), truth[:, 0, :9].ravel())[0, 1] > 0.95
    assert {replace(run, first_day=None) for run in used} == {replace(used[0], first_day=None)}
