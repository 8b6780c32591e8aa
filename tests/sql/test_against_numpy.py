"""Every score view against a plain computation, in a bare read-only DuckDB connection."""

import shutil
from fractions import Fraction

import duckdb
import numpy as np
import pandas as pd
import pytest

import tage
from support import plain_scores, rivers
from tage.lowflow.experiments import find_experiment

CASES = {
    "national": ("SLOW", {}),
    "qmna-own": ("SLOW", {"return_period": 3, "reference": "own", "alert_criterion": 0.1}),
    "constant": ("SLOW", {"threshold": "quantile", "reference": "constant", "rousseau_limit": 0.1}),
    "dry-value": ("DRY", {"threshold_value": 0.02, "rousseau_limit": 0}),
    "dry-qmna": ("DRY", {"return_period": 1.05, "reference": "own"}),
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
