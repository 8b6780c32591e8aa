from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import kurtosis, linregress, norm, skew

import tage
from support import rivers
from support.commands import cli, content
from support.pages import text_of
from tage.archive.records import read_record
from tage.archive.results import TABLES
from tage.workflows.demo.gauges import simulated_network

pytestmark = pytest.mark.slow

FLOWS = simulated_network()
BRANCHES = ["north", "south"]


def load(archive, flows, unit="flow_m3s"):
    rows = flows.melt(var_name="basin", value_name=unit, ignore_index=False).dropna()
    tage.ingest(archive, rivers.save(rows, "flows.csv"), replace=True)


@pytest.fixture
def network(archive):
    load(archive, FLOWS)
    return archive


@pytest.fixture
def severn(archive, shared):
    folder = shared / "data/nested_severn"
    tage.ingest(archive, folder, basins=folder / "basins.csv")
    return archive


def test_the_published_coefficients_of_the_severn(severn):
    published = {
        "linear": (1.27619, -1.03638, 0.98040),
        "origin": (1.26883, 0),
        "ratio": (1.26412, 0),
        "multiple": (1.04078, 1.35051, -3.71123, 0.99042),
        "sum": (1.08849, -3.36709, 0.99004),
    }
    tage.check(severn, "54057", step="month")
    assert severn.rows("SELECT against, model FROM gauge_comparison") == [
        (["54032", "54002"], "sum")
    ]
    found = dict(
        severn.rows(
            "SELECT model, coefficients || [intercept, nse] FROM gauge_model WHERE fitted_values "
            "= 378"
        )
    )
    for model, figures in published.items():
        assert found[model][: len(figures)] == pytest.approx(figures, abs=1e-5)


@pytest.mark.parametrize("step", ["auto", "day", "month"])
def test_the_severns_interval_holds_four_fifths_of_low_and_of_high_flows(severn, step):
    tage.check(severn, "54057", step=step)
    (halves,) = severn.column("SELECT coverage FROM gauge_diagnostic")
    assert 0.72 <= min(halves) <= max(halves) <= 0.90


@pytest.mark.parametrize("factor", [0.75, 1.25])
def test_planted_faults_are_among_the_first_three_episodes(severn, factor):
    scale = (
        "UPDATE observation SET flow_m3s = flow_m3s * $by WHERE basin = '54057' AND date BETWEEN "
        "$a AND $b"
    )
    severn.execute(scale, by=factor, a="2005-06-01", b="2005-08-31")
    severn.execute(scale, by=100, a="1998-03-10", b="1998-03-10")
    worst = tage.check(severn, "54057").head(3)
    for day in "2005-07-15", "1998-03-10":
        assert ((worst["first_day"] <= day) & (worst["last_day"] >= day)).any()


@pytest.mark.parametrize("model", ["linear", "origin", "multiple", "sum"])
def test_classic_intervals_are_those_of_statsmodels_but_for_z(network, model):
    tage.check(
        network,
        "outlet",
        against=BRANCHES,
        model=model,
        step="month",
        interval="classic",
        level=0.9,
    )
    months = FLOWS.resample("MS").mean()
    x = {"multiple": months[BRANCHES], "sum": months[BRANCHES].sum(axis=1)}.get(
        model, months["north"]
    )
    fit = sm.OLS(months["outlet"], x if model == "origin" else sm.add_constant(x)).fit()
    expected, z = fit.get_prediction(), norm.ppf(0.95)
    found = network.query("FROM gauge_check ORDER BY date")
    np.testing.assert_allclose(
        found["upper_m3s"], expected.predicted_mean + z * expected.se_obs, rtol=1e-7
    )
    np.testing.assert_allclose(
        found["confidence_lower_m3s"], expected.predicted_mean - z * expected.se_mean, rtol=1e-6
    )
    nse = 1 - fit.ssr / fit.centered_tss
    assert network.column("SELECT nse FROM gauge_model WHERE used") == [pytest.approx(nse)]


def test_the_error_law_and_diagnostics_are_those_of_a_plain_computation(archive):
    flows = FLOWS.copy()
    flows.iloc[200:203, 0], flows.iloc[900:902, 1] = 0, 0
    load(archive, flows)
    tage.check(archive, "outlet", against="north", model="ratio", step="day", out="site")
    y, modelled = flows["outlet"], flows["north"] * flows["outlet"].sum() / flows["north"].sum()
    fit = (y > 0) & (modelled > 0)
    errors = np.log(y[fit] / modelled[fit])
    m = linregress(np.log(modelled[fit]), 2 * np.log(errors.abs())).slope
    spread = np.sqrt((errors**2).sum() / (modelled[fit] ** m).sum() * modelled[fit] ** m)
    found = archive.query("FROM gauge_check ORDER BY date").set_index(flows.index)
    np.testing.assert_allclose(
        found["lower_m3s"][fit], modelled[fit] * np.exp(-norm.ppf(0.9) * spread), rtol=1e-6
    )
    assert found["suspect"][200:203].all()
    assert "5 values are zero" in text_of("site/index.html")
    residuals = y - modelled
    expected = (
        residuals[modelled > modelled.median()].std(),
        residuals.autocorr(),
        skew(residuals, bias=False),
        kurtosis(residuals, bias=False),
    )
    assert archive.rows(
        "SELECT spread_m3s[2], autocorrelation, skewness, kurtosis FROM gauge_diagnostic"
    ) == [pytest.approx(expected)]


def test_episodes_on_paper(archive):
    rows = pd.DataFrame({"anomaly": [0, 2, 0.5, 9, 0, -2, 0, 0, -30, 0, 3, 3]})
    rows["date"] = pd.Timestamp("2000") + pd.to_timedelta([*range(11), 60], "D")
    rows = rows.assign(basin="G", step="day", suspect=True, observed_m3s=3, modelled_m3s=2)
    archive.native.register("given", rows.assign(error=rows["anomaly"] / 10))
    archive.execute(
        "CREATE OR REPLACE VIEW gauge_anomaly AS SELECT * REPLACE (date::DATE AS date) FROM given"
    )
    found = archive.rows(
        "SELECT dayofyear(first_day), days, score FROM computed_gauge_episode ORDER BY rank"
    )
    assert found == [(9, 1, 2 + 900), (2, 3, 1 - 0.5 + 2), (11, 1, 2), (61, 1, 2), (6, 1, 1)]


@pytest.mark.parametrize("step", ["auto", "month"])
def test_a_gross_error_in_a_flood_is_shown_but_not_fitted_on(archive, step):
    flows, peak = FLOWS.copy(), FLOWS["outlet"].idxmax()
    flows.loc[peak, "outlet"] *= 100
    load(archive, flows)
    worst = tage.check(archive, "outlet", against=BRANCHES, step=step).iloc[0]
    assert worst["first_day"] <= peak <= worst["last_day"]
    assert archive.column("SELECT coefficients[1] FROM gauge_model WHERE used") == [
        pytest.approx(1.1, abs=0.02)
    ]


def test_screening_ranks_the_faulty_gauge_first_and_goes_on_past_a_bad_one(archive):
    second = simulated_network(1).add_prefix("b-")
    second.loc["2003-06":"2003-09", "b-outlet"] *= 1.6
    load(archive, FLOWS.join(second).assign(flat=1.0, lone=simulated_network(2)["north"] ** 2))
    archive.close()
    result = cli("check --all --out site", 1)
    assert "Gauge flat has a constant flow" in result.stderr
    assert result.stdout.splitlines()[2].split()[:3] == ["b-outlet", "[b-north,", "b-south]"]
    assert result.stdout.splitlines()[8].split()[0] == "lone"
    assert text_of("site/index.html").count("no true neighbour") == 1
    assert len(list(Path("site").iterdir())) == 8


@pytest.mark.parametrize(
    ("other", "unit", "cause"),
    [
        (FLOWS["north"].shift(4000, freq="D"), "flow_m3s", "no overlap with X: 0 days"),
        (FLOWS["north"][:5], "flow_m3s", "too little overlap"),
        (0 * FLOWS["north"] + 2, "flow_m3s", "X has a constant flow"),
        (FLOWS["north"], "flow_mm", "X has flows in mm but no area"),
        (2 * FLOWS["outlet"], "flow_m3s", "a copy or a multiple"),
    ],
)
def test_a_check_that_cannot_be_made_is_refused_and_keeps_the_last(network, other, unit, cause):
    tage.check(network, "outlet")
    before = content(network, ["gauge_comparison", "gauge_fit"])
    load(network, other.to_frame("X"), unit)
    with pytest.raises(tage.DataError, match=cause):
        tage.check(network, "outlet", against="X")
    assert content(network, ["gauge_comparison", "gauge_fit"]) == before


def test_an_accepted_episode_leaves_the_fit_until_it_is_undone(archive):
    flows = FLOWS.copy()
    flows.loc["2007-03-12", "outlet"] *= 15
    load(archive, flows)
    tage.check(archive, "outlet", against=BRANCHES, step="day")
    before, nse = (
        content(archive, ["observation", "gauge_episode"]),
        "SELECT nse FROM gauge_model WHERE used",
    )
    (spoilt,) = archive.column(nse)
    (period,) = tage.accept_suspect(archive, "outlet", 1, note="typo").itertuples()
    assert period.first_day <= pd.Timestamp("2007-03-12") <= period.last_day
    assert archive.column(nse)[0] > 0.99 > spoilt
    assert content(archive, ["observation"])["observation"] == before["observation"]
    assert tage.undo_suspect(archive, "outlet", "2007-03-12").empty
    assert archive.column(nse) == [pytest.approx(spoilt)]


def test_calibration_updating_and_scoring_leave_accepted_flows_out(studied):
    tage.accept_suspect(studied, "SLOW", "2010-05-01/2010-06-01")
    assert studied.rows("SELECT DISTINCT basin FROM finished_step WHERE stale") == [("SLOW",)]
    assert np.isnan(read_record(studied, "SLOW").flow).sum() == 25 + 32

    def results():
        studied.execute("UPDATE fingerprint SET checksum = -1 WHERE subject = 'SLOW'")
        tage.hindcast(studied, experiment="national", basins="SLOW", score=True)
        tage.forecast(
            studied,
            experiment="u",
            preset="national",
            updating=True,
            leads=2,
            basins="SLOW",
            date="2010-06-01",
            recalibrate=True,
        )
        return content(
            studied, ["calibration", "target_day", "hpum", "forecast_day", "annual_minimum"]
        )

    before = results()
    studied.execute(
        "UPDATE observation SET flow_mm = 50 WHERE basin = 'SLOW' AND date BETWEEN '2010-05-01' "
        "AND '2010-06-01'"
    )
    assert results() == before


def test_a_river_that_runs_dry_is_checked_and_drawn(archive):
    load(archive, FLOWS[:400].assign(dry=(FLOWS["north"] - 4).clip(0)))
    tage.check(archive, "dry", against=["north", "outlet"], model="multiple", out="site")
    assert "values are zero" in text_of("site/index.html")


def test_removing_a_reference_removes_the_checks_that_used_it(archive):
    load(archive, FLOWS[:400])
    tage.check(archive, "outlet", against=BRANCHES)
    tage.check(archive, "south", against="outlet")
    tage.remove(archive, basins="north")
    for table in *TABLES["check"][:-1], "result_status":
        assert archive.column(f"SELECT DISTINCT basin FROM {table}") == ["south"], table


def test_a_check_is_an_experiment_that_can_be_reported_and_removed(archive):
    load(archive, FLOWS[:400])
    tage.check(archive, "outlet")
    tage.check(archive, "south", level=0.9)
    assert "south" in text_of(tage.report(archive, experiment="gauges-2"))
    tage.remove(archive, experiment="gauges")
    assert archive.rows("SELECT DISTINCT basin FROM gauge_pair") == [("south",)]
