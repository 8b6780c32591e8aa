import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression

import tage
from support import rivers
from support.commands import Recorder, cli
from support.pages import text_of
from tage.loaders import Source
from tage.loaders.seasonal import read_yearly
from tage.workflows.demo.grids import write_netcdf
from tage.workflows.demo.seasonal import AXES, simulated_seasons

pytestmark = pytest.mark.slow

YEARS = np.arange(1991, 2017)
RAIN, FLOWS = simulated_seasons(26)
RAIN = RAIN.astype("f4").astype(float)
QUICK = {"permutations": 19, "nested": False, "zones": "4x4/2/30"}


def hindcasts(path="h.nc", rain=RAIN, unit="mm", **axes):
    return write_netcdf(Path(path), {"year": YEARS, **AXES} | axes, {"pr": rain}, {"pr": unit})


def table(path="q.csv", flows=FLOWS, years=YEARS):
    return rivers.save(pd.Series(flows, pd.Index(years, name="year"), name="flow"), path)


@pytest.fixture(scope="module")
def fitted_file(tmp_path_factory, empty_archive_file):
    folder = tmp_path_factory.mktemp("seasonal")
    with tage.Archive(shutil.copy(empty_archive_file, folder / "a.duckdb")) as archive:
        tage.seasonal_fit(
            archive, hindcasts(folder / "h.nc"), predictand=table(folder / "q.csv"), permutations=99
        )
    return archive.path


@pytest.fixture
def fitted(fitted_file):
    with tage.Archive(shutil.copy(fitted_file, "tage.duckdb")) as archive:
        yield archive


def test_a_planted_signal_is_found_in_its_zone(fitted):
    (found,) = fitted.query(
        "FROM seasonal_search JOIN seasonal_zone USING (experiment, zone)"
    ).itertuples()
    assert found.south <= 11 <= found.north
    assert found.west <= -10 <= found.east
    assert (found.p_value < 0.05, found.nested_nse > 0.3, found.skill_shown) == (True, True, True)
    assert fitted.rows("SELECT zone, model FROM seasonal_model WHERE rank = 1") == [
        (found.zone, found.model)
    ]


@pytest.mark.parametrize(
    "model", ["components-raw", "components-standardised", "mean-raw", "mean-standardised"]
)
def test_regressions_and_criteria_are_those_of_scikit_learn(fitted, model):
    y, in_a = (
        FLOWS[:25],
        np.array(fitted.column("SELECT sample = 'A' FROM seasonal_year ORDER BY year")[:25]),
    )
    blocks = RAIN[:25, :, :14, :14].reshape(25, 3, 7, 2, 7, 2).mean(axis=(3, 5)).reshape(25, -1)
    blocks = blocks / blocks.std(axis=0) if "standardised" in model else blocks

    def criteria(x, back):
        on_all, on_a, on_b = (
            LinearRegression().fit(x[rows], y[rows]) for rows in (y > 0, in_a, ~in_a)
        )
        c, c_a, c_b = (back(fit.coef_) for fit in (on_all, on_a, on_b))
        nse_v = 1 - np.mean((np.where(in_a, on_b.predict(x), on_a.predict(x)) - y) ** 2) / y.var()
        nse_f = 1 - np.sum((c_a - c) ** 2 + (c_b - c) ** 2) / (2 * len(c) * c.var())
        return (
            nse_v,
            on_all.score(x, y),
            nse_f,
            (nse_v + 0.4 * on_all.score(x, y) + 0.1 * nse_f) / 1.5,
            *c,
        )

    if "mean" in model:
        expected = criteria(blocks.reshape(25, 3, -1).mean(axis=2), np.array)
    else:
        fits = (PCA(n, svd_solver="full").fit(blocks) for n in range(1, 9))
        expected = max(criteria(pca.transform(blocks), pca.components_.T.dot) for pca in fits)
    ((*scores, coefficients),) = fitted.rows(
        """SELECT nse_v, nse_c, nse_f, nse_g, coefficients
        FROM seasonal_model JOIN seasonal_candidate USING (zone, model)
        JOIN seasonal_zone USING (zone)
        WHERE model = $model AND type = '7x7/2/9' AND south = 0 AND west = -30""",
        model=model,
    )
    assert [*scores, *coefficients] == pytest.approx(expected, rel=1e-7)


def test_a_forecast_is_the_winner_with_normal_errors(fitted):
    (outlook,) = tage.seasonal_forecast(fitted, hindcasts()).itertuples()
    ((value, level),) = fitted.rows(
        "SELECT fitted, level FROM seasonal_result WHERE sample = 'test'"
    )
    law = norm(value, fitted.column("SELECT error_v FROM seasonal_model WHERE rank = 1")[0])
    odds = np.diff([0, *law.cdf(np.quantile(FLOWS[:25], [1 / 3, 2 / 3])), 1])
    assert (outlook.year, outlook.value, outlook.low_90, outlook.high_50) == pytest.approx(
        (2016, value, *law.ppf([0.05, 0.75]))
    )
    assert (outlook.chance_low, outlook.chance_middle, outlook.chance_high) == pytest.approx(
        odds, abs=1e-6
    )
    assert level == pytest.approx(abs(2 * law.cdf(FLOWS[25]) - 1), abs=1e-6)


def test_a_model_of_noise_is_said_to_have_no_skill():
    hindcasts(), table(flows=simulated_seasons(26, signal=0)[1])
    cli("seasonal fit --forecasts h.nc --predictand q.csv --permutations 99 --zones 4x4/2/30")
    warnings = cli("seasonal forecast --forecasts h.nc --year 2000").stderr
    assert "no shown skill" in warnings
    assert "was fitted on 2000" in warnings
    assert "no shown skill" in text_of("tage-report/seasonal/index.html")


def test_the_india_hindcast_runs(archive, shared):
    files = [
        shared / f"data/seasonal/{name}.nc"
        for name in ("cancm4i_india_jjas_hindcast", "cmap_india_jjas_obs")
    ]
    tage.seasonal_fit(
        archive, files[0], predictand=files[1], region="18,26,74,86", permutations=19, nested=False
    )
    assert archive.rows("SELECT min(year), max(year) FROM seasonal_year") == [(1980, 2020)]
    assert list(tage.seasonal_forecast(archive, files[0])["year"]) == [2021]


def test_members_are_averaged_and_an_autumn_start_is_for_the_next_years_winter(archive):
    starts = pd.date_range("1990-10-01", periods=26, freq="YS-OCT")
    members = np.stack([RAIN - 1, RAIN + 1, RAIN * np.nan], axis=1)
    write_netcdf(Path("h.nc"), {"init": starts, "number": [0, 1, 2], **AXES}, {"pr": members}, {})
    days = pd.date_range("1990-01-01", "2016-12-31", name="date")
    flows = pd.Series(
        np.r_[0, FLOWS, 0][days.year + (days.month == 12) - 1990], days, name="flow_m3s"
    )
    tage.ingest(archive, rivers.save(flows.drop(days[days.year == 2000]), "B.csv"))
    by_basin = tage.seasonal_fit(archive, "h.nc", basin="B", months="12,1,2", **QUICK)
    kept = ~np.isin(YEARS, [2000, 2001])
    by_table = tage.seasonal_fit(
        archive, hindcasts(), predictand=table(flows=FLOWS[kept], years=YEARS[kept]), **QUICK
    )
    np.testing.assert_allclose(by_basin["nse_g"], by_table["nse_g"], atol=1e-4)


def test_masked_cells_are_left_out_and_refused_in_a_forecast(archive):
    rain, monitor = RAIN.copy(), Recorder()
    rain[3, 0, :, 5:40], rain[:, :, :3] = np.nan, 7
    tage.seasonal_fit(archive, hindcasts(rain=rain), predictand=table(), monitor=monitor, **QUICK)
    assert "1114 of 1972 cells are masked or constant" in monitor.notes[0]
    assert np.isfinite(tage.seasonal_forecast(archive, "h.nc", year=1994)["value"]).all()
    rain[-1, 0] = np.nan
    with pytest.raises(tage.DataError, match=r"lacks \d+ values in the model's zone"):
        tage.seasonal_forecast(archive, hindcasts(rain=rain))


@pytest.mark.parametrize(
    ("values", "settings", "cause"),
    [
        ({"years": YEARS - 60}, {}, "years do not match.*1991 to 2016.*1931 to 1956"),
        ({"years": YEARS - 15}, {}, "Too few years: 11 have both"),
        ({}, {"test_years": 20}, "Too few years"),
        ({"flows": 0 * FLOWS}, {}, "constant"),
        ({"years": YEARS // 2 * 2}, {}, "line 4: 1992 came before"),
        ({}, {"zones": "9x9/4/1"}, "do not fit a grid of 29 × 68"),
        ({}, {"zones": "3"}, "Write each type as 7x7/2/9"),
        ({}, {"region": "1,2"}, "Write it as south,north,west,east"),
        ({}, {"months": 8}, "either --basin with --months"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused_with_the_cause(archive, values, settings, cause):
    with pytest.raises(tage.TageError, match=cause):
        tage.seasonal_fit(archive, hindcasts(), predictand=table(**values), **settings)
    assert archive.rows("FROM experiment") == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lat": AXES["lat"] + 1}, "different grid"),
        ({"unit": "m"}, "as its unit"),
        ({"month": [7, 8, 9]}, "target months"),
        ({"year": YEARS - 9}, "no forecast for 2016"),
    ],
)
def test_a_forecast_unlike_the_hindcasts_is_refused(fitted, change, cause):
    with pytest.raises(tage.DataError, match=cause):
        tage.seasonal_forecast(fitted, hindcasts(**change), year=2016)


def test_a_yearly_table_may_have_units_remarks_and_gaps():
    Path("q.csv").write_text(
        "Année;Débit;Remarque\n;m3/s;\n1991;1 601,5;sûr\n1992;;\n1993;-9;", "utf-8"
    )
    assert read_yearly(Source("q.csv"), tage.ReadOptions()).to_dict() == {1991: 1601.5, 1993: -9}


@pytest.mark.parametrize("region", ["-90,90,-180,180", "-90,90,0,360"])
def test_a_region_around_the_globe_holds_every_longitude(archive, region):
    tage.seasonal_fit(archive, hindcasts(), predictand="h.nc", region=region, **QUICK)
    weights = np.cos(np.radians(AXES["lat"]))
    expected = np.average(RAIN.mean(axis=(1, 3)), axis=1, weights=weights)
    found = archive.column("SELECT observed FROM seasonal_year ORDER BY year")
    assert found == pytest.approx(expected)
