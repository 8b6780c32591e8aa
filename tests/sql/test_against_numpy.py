"""Every score view against a plain computation, in a bare read-only DuckDB connection."""

import shutil
from fractions import Fraction

import duckdb
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import mannwhitneyu
from scores.probability import brier_score, crps_for_ensemble

import tage
from support import plain_scores, rivers
from tage.methods.lowflow.experiments import find_experiment

pytestmark = pytest.mark.slow

CASES = {
    "national": ("SLOW", {}),
    "qmna-own": ("SLOW", {"return_period": 3, "reference": "own", "alert_criterion": 0.1}),
    "constant": ("SLOW", {"threshold": "quantile", "reference": "constant", "rousseau_limit": 0.1}),
    "dry-value": ("DRY", {"threshold_value": 0.02, "rousseau_limit": 0}),
}


class Case:
    def __init__(self, connection, basin, settings):
        self.connection, self.basin, self.settings = connection, basin, settings
        ensembles = self.select("issue_date, lead, members", "ensemble").fetchall()
        flow = getattr(rivers, basin.lower())()["flow_mm"]
        self.rows = plain_scores.verify(flow, ensembles, settings)
        self.monthly = self.rows.groupby(["system", "month", "lead"]).apply(plain_scores.scores)

    def select(self, columns, view):
        return self.connection.sql(f"SELECT {columns} FROM {view} WHERE basin = '{self.basin}'")

    def check(self, view, expected, at_least):
        found = self.select("*", view).df().set_index(expected.index.names).sort_index()
        columns = found.columns.intersection(expected.columns)
        assert len(columns) >= at_least
        assert list(found.index) == list(expected.index)
        for column in columns:
            values = found[column].to_numpy(float, na_value=np.nan)
            np.testing.assert_allclose(values, expected[column], 1e-5, 2e-5, err_msg=column)


@pytest.fixture(scope="module", params=CASES)
def case(request, studied_file, tmp_path_factory):
    basin, changes = CASES[request.param]
    path = shutil.copy(studied_file, tmp_path_factory.mktemp("case") / "renamed.duckdb")
    with tage.Archive(path) as archive:
        tage.score(archive, **changes)
        settings = find_experiment(archive, None).settings
    with duckdb.connect(path, read_only=True) as connection:
        yield Case(connection, basin, settings)


@pytest.mark.parametrize(
    ("view", "columns"),
    [("contingency", 4), ("alert_score", 6), ("error_score", 16), ("rps_score", 2)],
)
def test_monthly_scores(case, view, columns):
    case.check(view, case.monthly, columns)


def test_skill(case):
    case.check("skill_score", plain_scores.skills(case.monthly, case.settings), 3)


def test_annual_scores(case):
    case.check("annual_score", case.rows.groupby(["system", "lead"]).apply(plain_scores.scores), 17)


def test_horizons(case):
    months = plain_scores.horizons(case.monthly, case.settings)
    case.check("hpum", months, 7)
    weighted = (months["hpum_days"] * months["low_flow_days"]).sum()
    expected = plain_scores.divide(weighted, months["low_flow_days"].sum())
    found = case.select("hpum_days", "basin_hpum").df()["hpum_days"]
    np.testing.assert_allclose(found, [expected])


def test_error_quantiles(case):
    def quantiles(rows):
        errors = np.concatenate(list(rows["errors"]))
        return pd.Series({f"q{q}": plain_scores.quantile(errors, q / 100) for q in levels})

    levels, events = (10, 25, 50, 75, 90), case.rows[case.rows["event"]]
    for view, column, rows, keys in (
        ("error_quantile", "quantiles_all_days", case.rows, ["system", "month", "lead"]),
        ("error_quantile", "quantiles", events, ["system", "month", "lead"]),
        ("annual_error_quantile", "quantiles", events, ["system", "lead"]),
    ):
        spread_out = ", ".join(f"{column}[{i}] AS q{q}" for i, q in enumerate(levels, 1))
        query = f"(SELECT *, {spread_out} FROM {view} WHERE {column} IS NOT NULL)"
        if rows.empty:
            assert case.select("*", query).fetchall() == []
        else:
            case.check(query, rows.groupby(keys).apply(quantiles), 5)


def test_alert_criteria(case):
    expected = {}
    for lead, rows in case.rows.query("system == 'forecast'").groupby("lead"):
        for tenths in range(1, 6):
            months = pd.DataFrame(
                plain_scores.alert_scores(month["share"] >= Fraction(tenths, 10), month["low"])
                for _, month in rows.groupby("month")
            )
            weights = months["hits"] + months["misses"]
            expected[lead, tenths / 10] = {
                name: plain_scores.divide(
                    (months[name] * weights).sum(), weights[months[name].notna()].sum()
                )
                for name in ("ets", "rousseau")
            }
    table = pd.DataFrame.from_dict(expected, orient="index").rename_axis(["lead", "criterion"])
    case.check("alert_criterion_score", table, 2)


def test_crps_rps_and_brier_equal_those_of_the_scores_package(case):
    def peer(rows):
        size = max(map(len, rows["members"]))
        padded = [np.pad(m, (0, size - len(m)), constant_values=np.nan) for m in rows["members"]]
        members, observed = xr.DataArray(padded, dims=["day", "member"]), daily(rows["observed"])
        shares = [
            ([np.mean(m <= b[i]) for m, b in zip(rows["members"], rows["bounds"], strict=True)],
             rows["observed"] <= [b[i] for b in rows["bounds"]])
            for i in (0, 1)
        ]  # fmt: skip
        return pd.Series(
            {
                "crps": float(crps_for_ensemble(members, observed, "member", method="fair")),
                "brier": float(brier_score(daily(rows["share"]), daily(rows["low"]))),
                "rps_all_days": np.mean([brier_score(daily(p), daily(o)) for p, o in shares]),
            }
        )

    def daily(values):
        return xr.DataArray(np.asarray(values, float), dims="day")

    some = case.rows.query("lead == 2 and month in (2, 8)")
    expected = some.groupby(["system", "month", "lead"]).apply(peer)
    chosen = "(FROM {} WHERE lead = 2 AND month IN (2, 8))".format
    case.check(chosen("rps_score"), expected, 1)
    case.check(chosen("brier_score"), expected, 1)
    crps = expected.loc["forecast"].assign(crps_climatology=expected.loc["climatology", "crps"])
    crps["crpss"] = 1 - crps["crps"] / crps["crps_climatology"].replace(0, np.nan)
    case.check(chosen("ensemble_score"), crps, 3)
    parts = case.select("brier - (reliability - resolution + uncertainty)", "brier_score")
    np.testing.assert_allclose(parts.fetchall(), 0, atol=1e-12)


def test_coverage_ranks_reliability_and_roc(case):
    rows = case.rows.query("system == 'forecast' and lead == 1").copy()
    first = "(FROM {} WHERE lead = 1{})".format
    pairs = list(zip(rows["members"], rows["observed"], strict=True))
    bounds = np.array([np.quantile(m, [0.1, 0.9], method="weibull") for m, _ in pairs])
    rows["coverage_80"] = rows["observed"].between(*bounds.T)
    case.check(first("ensemble_score", ""), rows.groupby("month")[["coverage_80"]].mean(), 1)

    shares = np.zeros(10)
    for members, observed in pairs:
        ranks = range((members < observed).sum(), (members <= observed).sum() + 1)
        tenths_of_ranks = np.arange(10 * ranks.start, 10 * ranks.stop)
        shares += np.bincount(tenths_of_ranks // (len(members) + 1), minlength=10) / len(
            tenths_of_ranks
        )
    histogram = pd.DataFrame({"share": shares / len(pairs)}, pd.RangeIndex(1, 11, name="bin"))
    case.check(first("rank_histogram", ""), histogram, 1)

    ours = " AND system = 'forecast'"
    rows["bin"] = [min(5, int(5 * share) + 1) for share in rows["share"]]
    rows = rows.assign(probability=rows["share"].astype(float), frequency=rows["low"])
    diagram = rows.groupby("bin")[["probability", "frequency"]].mean()
    case.check(first("reliability_diagram", ours), diagram, 2)
    low, others = (rows.loc[rows["low"] == side, "probability"] for side in (True, False))
    area = mannwhitneyu(low, others).statistic / len(low) / len(others) if len(low) else np.nan
    np.testing.assert_allclose(case.select("area", first("roc_curve", ours)).df()["area"], area)


def test_a_bootstrap_replicate_is_the_scores_of_its_years(case):
    draws = case.select("replicate, years, times", "bootstrap_draw").order("replicate").fetchall()
    times = np.array([row[2] for row in draws])
    assert times.shape == (200, len(set(case.rows["year"])))
    assert (times.sum(axis=1) == times.shape[1]).all()
    assert times.var() == pytest.approx(1 - 1 / times.shape[1], abs=0.1)

    replicate, years, counts = draws[6]
    drawn = case.rows.loc[
        case.rows.index.repeat(case.rows["year"].map(dict(zip(years, counts, strict=True))))
    ]
    monthly = drawn.groupby(["system", "month", "lead"]).apply(plain_scores.scores)
    chosen = f"(FROM {{}} WHERE replicate = {replicate} AND month IS NOT NULL)".format
    case.check(chosen("bootstrap_score"), plain_scores.skills(monthly, case.settings), 3)
    horizons = plain_scores.horizons(monthly, case.settings).dropna(subset="hpum_days")
    case.check(chosen("bootstrap_hpum"), horizons, 1)

    replicates = case.select("month, hpum_days", "bootstrap_hpum").df().fillna({"month": 0})
    for month, low, high in case.select("month, low_days, high_days", "hpum_interval").fetchall():
        days = replicates.loc[replicates["month"] == (month or 0), "hpum_days"]
        assert [low, high] == pytest.approx([plain_scores.quantile(days, q) for q in (0.05, 0.95)])
