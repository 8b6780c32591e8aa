import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tage.loaders.grids import Mesh
from tage.methods.analogues import kernels
from tage.methods.analogues.matching import Matcher, Predictors
from tage.methods.analogues.predictors import Describer
from tage.methods.analogues.search import Days, Search, mean_rps
from tage.methods.analogues.settings import AnalogueSettings

DATES = np.arange("2001-01-01", "2004-01-01", dtype="datetime64[D]")


def describer(maps):
    mesh = Mesh(40.0 + np.arange(maps.shape[2]), np.arange(maps.shape[3], dtype=float))
    return Describer(maps, ("z",), mesh)


def teweles_wobus(one, others):
    def gradients(maps):
        return np.concatenate(
            [np.diff(maps, axis=a).reshape(*maps.shape[:-2], -1) for a in (-2, -1)], -1
        )

    a, b = gradients(one), gradients(others)
    return (100 * abs(a - b).sum(-1) / np.maximum(abs(a), abs(b)).sum(-1)).mean(-1)


@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(2, 5), st.integers(2, 5), st.integers(20, 182))
def test_analogues_are_the_nearest_days_of_the_season_in_other_years(seed, rows, columns, reach):
    maps = np.random.default_rng(seed).normal(size=(len(DATES), 2, rows, columns)).astype("f4")
    predictors = describer(maps).predictors("teweles-wobus", maps, (0, rows - 1, 0, columns - 1))
    found = Matcher(DATES, DATES, reach, 30).match(predictors, predictors)
    for target in 0, 364, 365, 500, len(DATES) - 1:
        apart = abs(np.arange(len(DATES)) - target)
        allowed = (apart > 182) & (np.minimum(apart % 365, -apart % 365) <= reach)
        distances = np.where(allowed, teweles_wobus(maps[target], maps), np.inf)
        np.testing.assert_allclose(found.distances[target], np.sort(distances)[:30], rtol=1e-5)
        np.testing.assert_allclose(
            distances[found.days[target]], found.distances[target], rtol=1e-5
        )


@given(st.lists(st.integers(0, 9), min_size=96, max_size=96), st.integers(1, 32))
def test_ties_are_ranked_by_position(values, count):
    chosen = np.empty((1, count), np.int64)
    kernels.nearest_of_rows(np.array([values], "f4"), 32, chosen)
    assert list(chosen[0]) == list(np.argsort(values, kind="stable")[:count])


def test_weights_are_the_rounded_ratio_to_the_farthest():
    dates = pd.date_range("2000", periods=5, freq="YS").to_numpy().astype("datetime64[D]")
    values = Predictors(np.array([[0], [0], [2], [3], [8]], "f4"), weighted=True)
    found = Matcher(dates, dates, 5, 4).match(values, values)
    assert list(found.weights[0]) == [100, 4, 3, 1]


@pytest.fixture(scope="module")
def planted():
    """The rain follows the difference of two points in the north-east."""
    maps = np.random.default_rng(0).normal(size=(len(DATES), 2, 6, 7)).astype("f4")
    maps[:, 1] = maps[:, 0]
    classes = np.digitize(maps[:, 0, 4, 5] - maps[:, 0, 4, 4], [-1, 0, 1, 2]).astype("i1")
    days = Days(DATES, maps, classes[:, np.newaxis])
    return days, Search(
        days,
        describer(maps),
        AnalogueSettings(predictors=2, analogues=20, season_days=182, search_days=300),
    )


def test_the_searches_find_a_planted_signal(planted):
    _, search = planted
    assert sorted(position % 42 for position in search.select("selected-points")) == [32, 33]
    south, north, west, east = search.best_window()
    assert south <= 4 <= north <= south + 1
    assert (west, east) == (4, 5)


def test_selection_scores_each_addition_as_a_full_match_would(planted):
    days, _ = planted
    values, matcher = (
        days.situations.reshape(len(DATES), -1)[:, 30:34].copy(),
        Matcher(DATES, DATES, 45, 20),
    )
    scores = matcher.score_additions(values, values, [2], days.classes, days.classes)
    for added in 0, 3:
        both = Predictors(values[:, [2, added]].copy(), weighted=True)
        assert scores[added] == pytest.approx(mean_rps(matcher.match(both, both), days, days))
