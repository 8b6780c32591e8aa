from dataclasses import replace

import numpy as np
import pytest

import tage
from support import rivers
from tage.models import Forcing
from tage.scenarios import GENERATORS, Request

DAYS = rivers.weather("1990-01-01", "2010-12-31")
DATES = DAYS.index.to_numpy().astype("datetime64[D]")
WEATHER = Forcing(*DAYS.to_numpy().T.copy(), rivers.temperature(DAYS.index, mean=10))
ISSUES = np.array(["2000-02-29", "2000-06-01", "2000-12-31"], "datetime64[D]")
REQUEST = Request(DATES, WEATHER, ISSUES, horizon=100)


def futures(name, request=REQUEST):
    """Each forecast's weather [variable, member, day]."""
    scenarios = GENERATORS[name](request)
    weather = scenarios.weather[scenarios.starts[:, np.newaxis] + np.arange(request.horizon)]
    stacked = np.stack([weather.precip, weather.pet, weather.temp])
    return np.split(stacked, np.cumsum(scenarios.sizes)[:-1], axis=1)


@pytest.mark.parametrize("name", GENERATORS)
def test_no_generator_sees_what_follows_the_issue_date(name):
    for position, issue in enumerate(ISSUES):
        after = (issue < DATES) & (issue + 100 >= DATES)
        altered = Forcing(WEATHER.precip + 50 * after, WEATHER.pet + after, WEATHER.temp - after)
        np.testing.assert_array_equal(
            futures(name, replace(REQUEST, weather=altered))[position], futures(name)[position]
        )


@pytest.mark.parametrize("name", ["markov", "knn"])
def test_generated_weather_is_seeded_seasonal_and_made_of_whole_days(name):
    request = replace(REQUEST, members=40)
    spring, summer, winter = futures(name, request)
    assert summer.shape == (3, 40, 100)
    np.testing.assert_array_equal(futures(name, request)[1], summer)
    assert (futures(name, replace(request, seed=1))[1] != summer).any()
    assert winter[1].mean() < spring[1].mean() < summer[1].mean()
    elsewhere = DAYS.index.year != 2000
    days = set(
        zip(*(v[elsewhere] for v in (WEATHER.precip, WEATHER.pet, WEATHER.temp)), strict=True)
    )
    assert set(map(tuple, summer.reshape(3, -1).T)) <= days


@pytest.mark.parametrize("name", GENERATORS)
def test_a_desert_is_no_obstacle(name):
    desert = replace(
        REQUEST, weather=Forcing(0 * WEATHER.precip, 0 * WEATHER.pet + 5, WEATHER.temp)
    )
    assert all(future.size and not future[0].any() for future in futures(name, desert))


def test_past_years_are_only_earlier_ones_and_need_three():
    assert set(GENERATORS["past"](REQUEST).years) == set(range(1990, 2000))
    early = replace(REQUEST, issue_dates=np.array(["1992-06-01"], "datetime64[D]"))
    assert list(GENERATORS["past"](early).sizes) == [0]


def test_an_even_outlook_is_the_replay():
    for even, replayed in zip(futures("outlook"), futures("replay"), strict=True):
        np.testing.assert_array_equal(even, replayed)


def test_an_outlook_sets_the_odds_of_each_tercile():
    last = np.flatnonzero(DAYS.index.year <= 2008)
    request = Request(DATES[last], WEATHER[last], ISSUES[1:2], 100, 200, outlook=(0.6, 0.3, 0.1))
    totals, all_years = (
        futures(name, request)[0][0, :, :90].sum(1) for name in ("outlook", "replay")
    )
    terciles = np.searchsorted(np.sort(all_years)[[5, 11]], totals)
    assert len(all_years) == 18
    np.testing.assert_allclose(np.bincount(terciles), [120, 60, 20], atol=1)


def test_the_diagnostic_on_paper_and_for_each_generator(archive):
    regular = DAYS[:"1996"].assign(precip_mm=np.resize([0, 0, 0, 0, 10.0], 2557), pet_mm=2.0)
    tage.ingest(archive, rivers.save(regular.assign(flow_mm=np.arange(2557) % 3), "R.csv"))
    table = tage.check_scenarios(archive, outlook="0.5,0.3,0.2").set_index("weather")
    assert list(table.index) == ["record", *GENERATORS]
    expected = {"rain_mm": 730, "pet_mm": 730, "daily_sd_mm": 4, "annual_sd_mm": 0, "dry_days": 0.8}
    assert table.loc["record", list(expected)].to_dict() == pytest.approx(expected)
    assert table.loc["record", "longest_spell_days"] == 4
    np.testing.assert_allclose(table["rain_mm"], 730, rtol=0.03)
    np.testing.assert_allclose(table["dry_spell_days"], 4, rtol=0.05)
    # A chain forgets how long a spell has lasted, and the diagnostic shows it.
    assert table.loc["markov", "longest_spell_days"] > 10


@pytest.mark.parametrize("day", ["2005-01-02", "2005-12-30", "2008-02-29"])
@pytest.mark.parametrize("horizon", [10, 366])
def test_shifted_years_start_a_week_apart_and_never_read_the_forecasts_days(day, horizon):
    request = replace(REQUEST, issue_dates=np.array([day], "datetime64[D]"), horizon=horizon)
    starts = GENERATORS["shifted"](request).starts
    own = np.searchsorted(request.dates, request.issue_dates) + 1
    assert (np.abs(starts - own) >= horizon).all()
    assert len(set(starts)) == len(starts) > 40
    assert set(np.round(((starts - own + 100) % 365.25 - 100) / 7)) == {-1, 0, 1}
