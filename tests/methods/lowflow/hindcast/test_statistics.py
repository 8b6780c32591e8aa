"""The statistics that the scoring step takes in numba, against the SQL that defines them."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tage
from support import rivers
from tage.archive.scratch import scratch_archive
from tage.methods.lowflow.hindcast.statistics import COMPARED, ensemble_statistics

MACROS = "ensemble_statistics", "count_below"


@pytest.mark.parametrize("kind", [pa.float32(), pa.float64()], ids=str)
@pytest.mark.parametrize("decimals", [0, 1, 9], ids=["mostly ties", "coarse gauge", "no ties"])
def test_they_are_the_macros(kind, decimals):
    random = np.random.default_rng(decimals)
    sizes = np.r_[random.integers(1, 12, 2500), [35] * 300, 63, 64, 1000, 4095]
    lists = pa.array([random.lognormal(size=n).round(decimals) for n in sizes]).cast(pa.list_(kind))
    members = pa.chunked_array([lists[:7], lists[7:7], lists[7:]])
    compared = random.lognormal(size=(len(sizes), len(COMPARED))).round(decimals)
    rows = pa.table({"members": members} | dict(zip(COMPARED, compared.T, strict=True)))
    with scratch_archive(1, MACROS) as scratch, scratch.staged("given", rows):
        expected = scratch.query(
            f"""
            WITH ranked AS (
                SELECT *, list_sort(members) AS sorted, count_below(members, observed_mm) AS below
                FROM given
            ),
            summarised AS (
                SELECT ensemble_statistics(sorted, below, {", ".join(COMPARED)}) AS s FROM ranked
            )
            SELECT unnest(s) FROM summarised
            """
        )
    found = pd.DataFrame(ensemble_statistics(members, compared))[expected.columns]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12, atol=1e-12)


def assert_each_table_holds_what_its_view_gives(archive):
    for table in "threshold", "target_day", "forecast_statistic", "tally":
        stored = archive.query(f"FROM {table} ORDER BY ALL")
        computed = archive.query(f"SELECT {', '.join(stored)} FROM computed_{table} ORDER BY ALL")
        assert len(stored) > 300
        pd.testing.assert_frame_equal(stored, computed, check_dtype=False, rtol=2e-7, atol=1e-12)


def test_each_table_of_scores_holds_what_its_view_gives(studied):
    assert_each_table_holds_what_its_view_gives(studied)


@pytest.mark.parametrize(
    "settings",
    [
        {"target_period": 1, "threshold": "quantile"},
        {"target_period": 4, "threshold": "qmna"},
        {"target_period": 30, "threshold": "value", "threshold_value": 2, "threshold_unit": "m3s"},
    ],
    ids=lambda settings: settings["threshold"],
)
def test_so_it_does_with_other_thresholds_and_periods_on_a_record_with_holes(archive, settings):
    days = rivers.slow()
    days.loc["2005-01-01":"2006-03-01", "flow_mm"] = np.nan
    days.loc[(days.index.month == 11) & (days.index.year != 2002), "flow_mm"] = np.nan
    days.loc["2009":"2010", "flow_mm"] = rivers.slow().loc["2009":"2010", "flow_mm"]
    tage.ingest(archive, rivers.save(days, "HOLED.csv"), area_km2=432)
    tage.hindcast(archive, preset="national", leads=2, score=True, **settings)
    assert_each_table_holds_what_its_view_gives(archive)
