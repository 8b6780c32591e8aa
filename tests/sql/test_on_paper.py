"""Views and macros given a few rows, whose answers are known."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import tage
from support import plain_scores
from tage.archive.rows import spelled_out
from tage.reports.lowflow.queries import BASIN
from tage.reports.lowflow.site import THESE_BASINS


@pytest.fixture(scope="module")
def value(empty_archive_file):
    with tage.Archive(empty_archive_file, read_only=True) as archive:
        yield lambda expression, **values: archive.column(f"SELECT {expression}", **values)[0]


def stand_in(archive, view, rows):
    archive.native.register(
        "given_rows", pd.DataFrame(rows).assign(experiment="national", basin="B")
    )
    archive.execute("CREATE TABLE stand_in AS FROM given_rows")
    archive.execute(f"CREATE OR REPLACE VIEW {view} AS FROM stand_in")


def test_the_published_alert_scores(archive, shared):
    published = pd.read_csv(shared / "reference/published_alert_scores.csv")
    stand_in(archive, "contingency", published.assign(system="climatology", lead=published.index))
    found = archive.query("FROM alert_score ORDER BY lead")
    assert len(found) == 10
    for score, last_digit in ("far", 1), ("pod", 1), ("csi", 0.1), ("ets", 0.1):
        assert ((100 * found[score] - published[f"{score}_pct"]).abs() <= 1.5 * last_digit).all()
    assert ((found["rousseau"] - published["rousseau"]).abs() <= 0.015).all()


def test_the_horizon_is_the_unbroken_run_from_the_first_lead(studied):
    months = {  # low-flow days, then whether each lead passes on Rousseau and on RPS
        6: (10, "1101", "1111"),
        7: (30, "1111", "1111"),
        8: (20, "1111", "0111"),
        9: (0, "0000", "1000"),
    }
    rows = [
        {"month": month, "lead": lead, "low_flow_days": days, "csi": lead / 10, "bias": lead}
        | {"rousseau_passes": alerts == "1", "rps_passes": odds == "1"}
        for month, (days, *passes) in months.items()
        for lead, (alerts, odds) in enumerate(zip(*passes, strict=True), 1)
    ]
    stand_in(studied, "usefulness", rows)
    assert studied.rows(
        "SELECT hpum_days, at_least, rousseau_leads, rps_leads, csi FROM hpum ORDER BY month"
    ) == [(22, False, 2, 4, 0.2), (44, True, 4, 4, 0.4), (0, False, 4, 0, None), (None,) * 5]
    assert studied.column("SELECT hpum_days FROM basin_hpum") == [(22 * 10 + 44 * 30) / 60]


def test_a_qmna_has_a_share_of_dry_years(studied):
    minima = {"year": range(2001, 2006), "qmna_mm": [0.4, 0, 0.2, 0.3, 0.1]}
    stand_in(studied, "annual_minimum", minima)
    studied.execute("UPDATE stand_in SET basin = 'DRY'")
    studied.execute("ALTER TABLE stand_in DROP experiment")
    studied.execute(
        """UPDATE experiment SET settings = json_merge_patch(settings, '{"threshold": "qmna"}')"""
    )
    logs = np.log([0.4, 0.2, 0.3, 0.1])
    expected = np.exp(norm.ppf((0.5 - 0.2) / 0.8, logs.mean(), logs.std(ddof=1)))
    assert studied.column(
        "SELECT DISTINCT threshold_mm FROM computed_threshold WHERE basin = 'DRY'"
    ) == [pytest.approx(expected)]
    assert studied.rows(
        "SELECT return_flow([0, 1, 2, 3, 4], 5), return_flow([0, 0, 0, 3], 1.1)"
    ) == [(0, 3)]


def test_undefined_alert_scores_are_null(value):
    assert set(value("alert_scores(0, 0, 0, 30)").values()) == {None}


def test_rps_counts_a_tie_with_a_bound_as_below_it(value):
    assert value("ranked_probability_score([1, 2, 3, 4], 3, 1, 3)") == (1 / 16 + 1 / 16) / 2


def test_the_leap_day_is_looked_up_as_28_february(value):
    days = "[DATE '2004-02-28', DATE '2004-02-29', DATE '2004-03-01']"
    assert value(f"list_transform({days}, lambda d: calendar_day(d))") == [228, 228, 301]


@given(st.integers(1, 200), st.integers(1, 100))
def test_quantiles_and_alerts_are_exact_at_ties(value, size, percent):
    level = percent / 100
    rank = plain_scores.quantile(range(1, size + 1), level)
    assert value("sample_quantile(generate_series(1, $n), $level)", n=size, level=level) == rank
    for below in int(rank) - 1, int(rank):
        raised = value("alert_raised($k, $n, $level)", k=below, n=size, level=level)
        assert raised == (Fraction(below, size) >= Fraction(percent, 100))


@given(st.floats(1e-6, 1 - 1e-6))
def test_normal_quantile(value, level):
    assert value("normal_quantile($p)", p=level) == pytest.approx(norm.ppf(level), abs=2e-8)


def unfiltered_scans(node):
    details = node["extra_info"]
    if "subject" in str(details.get("Conditions")):  # filtered as it runs: see the next test
        return []
    is_long = str(details.get("Table")).endswith(
        ("ensemble", "statistic", "observation", "tally", "pair")
    )
    own = [details["Table"]] if is_long and "SLOW" not in str(details.get("Filters")) else []
    return own + [table for child in node["children"] for table in unfiltered_scans(child)]


def test_a_query_on_one_basin_reads_no_other(studied):
    """A view that a filter cannot pass through would slow every page as the archive grows."""
    views = studied.column(
        """SELECT replace(schema_name || '.', 'main.', '') || table_name FROM duckdb_columns()
        WHERE column_name = 'basin' AND table_name IN (SELECT view_name FROM duckdb_views())"""
    )
    assert len(views) > 30
    views = set(views) - {"computed_gauge_pair", "gauge_correlation"}  # they read the neighbours
    views -= {"reservoir_month"}  # its months run to the archive's last
    views -= {"zone_station_level"}  # it is read by zone, and by no page
    # Pages read its macro, which the filter does pass. `benchmarks/views.py` times the view itself.
    views = views - {"forecast_horizon"} | {"internal.horizon_by('replay_horizon')"}
    found = {}
    for view in views:
        ((_, plan),) = studied.rows(f"EXPLAIN (FORMAT json) FROM {view} WHERE basin = 'SLOW'")
        if scans := unfiltered_scans(json.loads(plan)[0]):
            found[view] = scans
    assert found == {}
    assert unfiltered_scans(json.loads(studied.rows("EXPLAIN (FORMAT json) FROM hpum")[0][1])[0])


def test_the_queries_of_some_basins_pages_read_no_other(studied):
    values = {"experiment": "national", "first": "SLOW", "last": "SLOWER", "basins": ["SLOW"]}
    for name, sql in BASIN.items():
        query = spelled_out(sql.replace("basin = $basin", THESE_BASINS), values)
        ((_, plan),) = studied.rows(f"EXPLAIN (FORMAT json) {query}")
        assert unfiltered_scans(json.loads(plan)[0]) == [], name


def test_a_fingerprint_reads_only_the_records_that_it_names(studied):
    def scans(node):
        if str(node.get("extra_info", {}).get("Table")).endswith(".observation"):
            yield node.get("operator_cardinality", node.get("intermediate_rows"))  # DuckDB 1, 2
        for child in node.get("children", node.get("operator", [])):
            yield from scans(child)

    query = "EXPLAIN (ANALYZE, FORMAT json) FROM scored_basin WHERE basin = 'SLOW'"
    (days,) = studied.column("SELECT count(*) FROM observation WHERE basin = 'SLOW'")
    assert max(scans(json.loads(studied.rows(query)[0][1]))) == days


@given(
    st.lists(st.integers(0, 20), min_size=1, max_size=9),
    st.sampled_from([1, 7, 8, 300]),
    st.integers(-1, 21),
)
def test_the_binary_search_counts_like_a_scan(value, values, copies, bound):
    members = sorted(values * copies)
    found = value("[sorted_below($m, $b), sorted_below($m, just_above($b))]", m=members, b=bound)
    assert found == [sum(m < bound for m in members), sum(m <= bound for m in members)]
