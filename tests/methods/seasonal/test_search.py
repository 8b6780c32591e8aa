import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tage.methods.seasonal.search import Search, balanced_samples, nested_predictions
from tage.methods.seasonal.zones import slide, zone_types
from tage.workflows.demo.seasonal import simulated_seasons


def zones_of(rain):
    return list(slide(zone_types(rain.shape[2:]), np.ones(rain.shape[2:], bool)))


@pytest.mark.parametrize(
    ("season", "errors", "nse_f", "published"),
    [
        ("aso", (420, 480), 0.895, (0.380, 0.188, 0.286)),
        ("so", (310, 364), 0.942, (0.656, 0.528, 0.590)),
    ],
)
def test_the_published_samples_and_criteria_of_bakel(
    archive, shared, season, errors, nse_f, published
):
    years = pd.read_csv(shared / "reference/published_bakel_flows.csv").dropna()
    flows = years[f"{season}_m3s"].to_numpy(float)
    ranks, in_a = balanced_samples(flows)
    assert list(ranks) == list(years[f"{season}_rank"])
    assert list(in_a) == list(years[f"{season}_sample"] == "A")
    found = archive.rows(
        "SELECT nse_of_error($c, $s) AS c, nse_of_error($v, $s) AS v, overall_nse(v, c, $f)",
        c=errors[0],
        v=errors[1],
        s=flows.std(),
        f=nse_f,
    )
    assert found == [pytest.approx(published, abs=0.003)]


@given(st.lists(st.integers(0, 30), min_size=12, max_size=60))
def test_samples_are_balanced_and_share_the_extremes(values):
    ranks, in_a = balanced_samples(np.array(values))
    assert min(in_a.sum(), (~in_a).sum()) >= len(values) // 2
    assert (in_a[ranks.argmin()], in_a[ranks.argmax()]) == (True, False)


def test_the_studys_grid_has_its_81_zones():
    assert len(zones_of(np.zeros((1, 1, 29, 68)))) == 81


@given(st.integers(1, 70), st.integers(1, 70))
def test_zones_cover_any_grid(rows, columns):
    covered = np.zeros((rows, columns), bool)
    for zone in zones_of(covered[None, None]):
        covered[zone.rows, zone.columns] = True
        assert len(zone.averaging) == covered[zone.rows, zone.columns].size
    assert covered.all()


def test_pure_noise_passes_about_one_time_in_twenty():
    random, p_values = np.random.default_rng(0), []
    for seed in range(10):
        rain = simulated_seasons(25, seed)[0][:, :2, :10, :12]
        search = Search([zone.predictors(rain) for zone in zones_of(rain)[::8]], 8)
        for trial in range(20):
            y = random.gamma(4, size=25)
            p_values.append(
                (1 + (search.permuted_winners(y, 19, trial) >= search.rate(y)[0].max()).sum()) / 20
            )
    assert 4 <= np.less_equal(p_values, 0.05).sum() <= 18
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.06)


def test_a_year_left_out_does_not_see_its_own_value():
    rain, y = simulated_seasons(14)
    zones = [zone.predictors(rain) for zone in zones_of(rain)[::9]]
    before, after = (nested_predictions(zones, own, 8) for own in (y, np.r_[9e3, y[1:]]))
    assert list(before == after) == [True] + [False] * 13
