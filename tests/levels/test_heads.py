"""Levels of wells: heads of either sign, read daily or now and then."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tage.levels import ALWAYS, Course, Rule, Season, Term, Threshold, Zone

LAST = date(2011, 7, 20)


def alert(*seasons, **rule):
    seasons = [Season(*own) for own in seasons]
    return [Threshold("alert", 2, 1, [Term(ALWAYS, seasons, Rule(**rule))], is_head=True)]


def read_every(pace, heads, age=0):
    """Those readings, of which the last is `age` days before `LAST`."""
    values = np.full(pace * (len(heads) - 1) + 1 + age, np.nan)
    values[: len(values) - age : pace] = heads
    return values


@given(
    st.lists(st.integers(-30, 30), min_size=2, max_size=40), st.integers(1, 40), st.integers(1, 6)
)
def test_a_level_does_not_depend_on_the_datum(heads, pace, delay):
    def levels(datum):
        thresholds = alert((101, 1231, 0.5 + datum), enter_after=delay, lift_after=delay)
        return Course(thresholds, read_every(pace, heads) + datum, LAST).until(LAST).tolist()

    assert levels(0) == levels(-100) == levels(1000)


def test_a_delay_counts_days_and_not_dips():
    thresholds = alert((101, 1231, 10), enter_after=5)
    levels = Course(thresholds, read_every(30, [11, 11, 11, 9], age=6), LAST).until(LAST)
    assert levels[-7:].tolist() == [0, 0, 0, 0, 1, 1, 1]
    # A logger's silence counts for nothing, as a river's does not.
    assert not Course(thresholds, read_every(1, [11, 11, 11, 9], age=6), LAST).until(LAST).any()


def test_an_old_dip_is_not_lifted_by_a_later_months_lower_bound():
    thresholds = alert((101, 630, 10), (701, 1231, 8))
    course = Course(thresholds, read_every(30, [11, 11, 9], age=25), LAST)
    assert course.until(date(2011, 7, 25))[-1] == 1


@pytest.mark.parametrize("pace", [1, 30])
def test_an_old_reading_is_held_to_a_later_months_higher_bound(pace):
    thresholds = alert((101, 714, 8), (715, 1231, 10))
    assert Course(thresholds, read_every(pace, [11, 11, 9], age=9), LAST).until(LAST)[-1] == 1


@pytest.mark.parametrize(
    ("pace", "age", "is_known"), [(1, 15, True), (1, 30, False), (30, 30, True), (30, 76, False)]
)
def test_a_month_old_reading_is_normal_for_a_dipped_well_only(pace, age, is_known):
    thresholds, heads = alert((101, 1231, 10)), read_every(pace, [11] * 9, age)
    course = Course(thresholds, heads, LAST)
    assert course.is_recent(LAST) == is_known
    assert Zone.of_one("W", thresholds).past({"W": heads}, course.dates)[1][-1] == is_known
