import re
import shutil
from pathlib import Path

import duckdb
import numpy as np
import pytest

import tage
from support.commands import Recorder, cli
from support.pages import queries_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def bench_file(studied_file, tmp_path_factory):
    path = shutil.copy(studied_file, tmp_path_factory.mktemp("bench") / "bench.duckdb")
    with tage.Archive(path) as archive:
        for name, settings in {
            "twin": {},
            "<wet>": {"outlook": "0,0,1"},
            "past": {"scenarios": "past"},
            "weekly": {"target_period": 7, "leads": 1},
        }.items():
            tage.hindcast(archive, experiment=name, preset="national", **{"leads": 4} | settings)
            tage.score(archive)
    return path


@pytest.fixture
def bench(bench_file):
    with tage.Archive(bench_file, read_only=True) as archive:
        yield archive


def test_a_twin_is_within_noise_and_a_biased_forecast_is_worse(bench):
    rows = tage.compare(bench, ["national", "twin", "<wet>"])
    twin = rows.query("experiment == 'twin'")
    assert set(twin["verdict"]) == {"within noise"}
    np.testing.assert_allclose(twin[["gain", "gain_low", "gain_high"]], 0, atol=1e-9)
    wet = rows.query("experiment == '<wet>' and score == 'crpss' and lead_days == 44")
    assert list(wet["verdict"]) == ["worse"] * 3
    assert wet["gain"].between(wet["gain_low"], wet["gain_high"]).all()
    horizons = rows.query("score == 'hpum_days' and basin == 'SLOW'").set_index("experiment")
    stored = bench.query("FROM basin_hpum WHERE basin = 'SLOW'").set_index("experiment")
    np.testing.assert_allclose(horizons["value"], stored.loc[horizons.index, "hpum_days"])


def test_only_common_days_and_chosen_months_count(bench):
    monitor = Recorder()
    rows = tage.compare(bench, ["national", "past"], months=[7, 8], monitor=monitor)
    days = bench.query(
        """FROM verification
        WHERE experiment = 'national' AND lead = 2 AND month IN (7, 8)
            AND year(target_date) >= 2003"""
    )
    crps = days.pivot_table("crps", "basin", "system")
    expected = 1 - crps["forecast"] / crps["climatology"]
    found = rows.query("experiment == 'national' and score == 'crpss' and lead_days == 22")
    np.testing.assert_allclose(found["value"], [expected.mean(), *expected])
    assert "hpum_days" not in set(rows["score"])
    assert "do not cover the same days" in monitor.warnings[0]


def test_the_command_prints_a_table_and_writes_a_page_whose_sql_runs(bench_file):
    assert "worse" in cli(f"compare national <wet> --out site --db {bench_file}").stdout
    page = Path("site/comparison.html").read_text("utf-8")
    assert "<wet>" not in page
    assert re.search(r"&lt;wet&gt;</b>\s+is worse than national at \d of 4 leads", page)
    with duckdb.connect(bench_file, read_only=True) as bare:
        counts = [len(bare.sql(query)) for query in queries_of("site/comparison.html")]
    assert sorted(counts) == [2 * 2, 2 * 3 * 3 * 4]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("national", 2, "two experiments or more"),
        ("national twin --months 6-10", 2, "Months go from 1 to 12"),
        ("national weekly", 1, "one --target-period"),
        ("national nothing", 1, "Unknown experiment"),
    ],
)
def test_an_impossible_comparison_is_refused(bench_file, arguments, status, message):
    assert message in cli(f"compare {arguments} --db {bench_file}", status).stderr
