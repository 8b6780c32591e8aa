import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tage.models.influence import Influence
from tage.models.reservoir import operate

DATES = np.arange("2000-01-01", "2009-01-01", dtype="datetime64[D]")
YEARS = DATES.astype("datetime64[Y]").astype(int) + 1970


def influence(withdrawal, release=np.nan):
    return Influence.of(DATES, *(np.broadcast_to(own, len(DATES)) for own in (withdrawal, release)))


def day(text):
    return np.flatnonzero(np.datetime64(text) == DATES)


def test_a_river_with_only_zeros_is_untouched():
    assert influence(0.0) is None


def test_the_natural_flow_is_unknown_where_the_river_was_pumped_dry_or_lost_its_release():
    taken = Influence.of(DATES[:5], np.array([2, 2, 0, 0, 0.0]), np.array([0, 0, 0, 3, -1.0]))
    natural = taken.naturalised(np.array([1, 0, 0, 2, 4.0]))
    np.testing.assert_array_equal(natural, [3, np.nan, 0, np.nan, 5])


def test_the_expected_is_the_last_five_years_mean_and_a_departure_that_halves_in_a_month():
    # 2002 to 2006 took 2 to 6, and 2007 takes 7.
    (expected,) = influence(YEARS - 2000.0).ahead(day("2007-06-01"), 60).withdrawal
    assert expected[[29, 59]] == pytest.approx([4 + 3 / 2, 4 + 3 / 4])


def test_a_withdrawal_that_has_just_begun_or_ended_is_followed_from_its_last_day():
    issue = day("2007-06-01")
    begun = (np.arange(len(DATES)) >= issue - 1) * 2.7
    fading = 2.7 * 0.5 ** (np.arange(1, 11) / 30)
    assert influence(begun).ahead(issue, 10).withdrawal[0] == pytest.approx(fading)
    assert influence(2.7 - begun).ahead(issue, 10).withdrawal[0] == pytest.approx(2.7 - fading)


def test_pumps_that_follow_the_working_days_are_expected_to_go_on_doing_so():
    pumped = np.is_busday(DATES) * (YEARS == 2007) * 1.0
    (expected,) = influence(pumped).ahead(day("2007-06-03"), 14).withdrawal  # from a Sunday
    assert (expected > 0.7).tolist() == ([True] * 5 + [False] * 2) * 2


def test_a_dam_that_released_less_than_usual_is_expected_to_fill_only_if_it_ever_has():
    summer = np.isin(DATES.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])
    release, issue = np.where(summer & (YEARS < 2007), 1.0, 0.0), day("2007-08-20")
    assert influence(np.nan, release).ahead(issue, 60).release.min() == 0
    release[day("2007-01-15")] = -1
    assert influence(np.nan, release).ahead(issue, 60).release.min() < -0.5


def test_late_figures_are_stood_in_for_by_the_season():
    summer = np.isin(DATES.astype("datetime64[M]").astype(int) % 12, [5, 6, 7]).astype(float)
    late = influence(np.where((YEARS > 2001) & (YEARS < 2007), summer, np.nan))
    np.testing.assert_array_equal(late.actual, [summer, 0 * summer])


@given(st.integers(370, len(DATES) - 2), st.integers(0, 1000))
def test_what_is_expected_reads_no_later_day(issue, seed):
    random = np.random.RandomState(seed)
    known, other = random.uniform(0, 1, (2, 2, len(DATES)))
    known[:, 366:][random.uniform(size=(2, len(DATES) - 366)) < 0.2] = np.nan
    other[:, : issue + 1] = known[:, : issue + 1]
    plans = [influence(*own).ahead(np.array([issue]), 400) for own in (known, other)]
    np.testing.assert_allclose(*plans)


def test_a_reservoir_on_paper():
    done = operate(4, 5, np.array([[3.0, 0, 0, 1]]), np.array([[1.0, 3, 3, 0]]))
    assert [own[0].tolist() for own in done] == [
        [1, 3, 2, 0],  # outflow
        [1, 0, 0, 0],  # spill
        [5, 2, 0, 1],  # storage
        [0, 0, 1, 0],  # lacking
    ]


@given(st.floats(0, 1), st.floats(0.1, 50), st.integers(0, 1000))
def test_a_reservoir_makes_and_loses_no_water(share, capacity, seed):
    inflow, wanted = np.random.RandomState(seed).exponential(1, (2, 5, 40))
    done = operate(share * capacity, capacity, inflow, wanted)
    gained = np.cumsum(inflow - done.outflow - done.spill, axis=1)
    np.testing.assert_allclose(done.storage, share * capacity + gained, atol=1e-9)
    assert 0 <= done.storage.min() <= done.storage.max() <= capacity
    assert not done.storage[done.lacking > 0].any()


@pytest.mark.parametrize(
    ("name", "inflow"), [("folsom", "net_inflow_hm3"), ("korea_system", "inflow_hm3")]
)
def test_real_releases_give_the_real_storage_within_the_records_imbalance(shared, name, inflow):
    days = pd.read_csv(shared / f"data/managed/{name}.csv.gz", index_col=0, parse_dates=True)
    for _, year in days.dropna().groupby(days.dropna().index.year):
        storage, later = year["storage_hm3"], year[1:]
        flows = (later[[column]].to_numpy().T for column in (inflow, "outflow_hm3"))
        replayed = operate(storage.iloc[0], np.inf, *flows).storage[0]
        imbalance = (storage.diff()[1:] - later[inflow] + later["outflow_hm3"]).cumsum()
        assert (np.abs(replayed - storage[1:]) <= imbalance.abs().cummax() + 1e-6).all()
