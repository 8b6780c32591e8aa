import duckdb
import numpy as np
import pytest

import tage
from support import plain_gr4j, rivers


def test_gr4j_runs_on_lists_of_observations(studied):
    flows = studied.column(
        """SELECT gr4j(list(precip_mm ORDER BY date), list(pet_mm ORDER BY date),
            [300, -1, 60, 2.2])
        FROM observation GROUP BY basin ORDER BY basin"""
    )
    for found, days in zip(flows, (rivers.dry(), rivers.slow()), strict=True):
        expected, _ = plain_gr4j.run(days["precip_mm"], days["pet_mm"], [300, -1, 60, 2.2])
        np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_an_ensemble_continues_the_run(archive):
    (members,) = archive.column(
        "SELECT gr4j_ensemble([9, 30], [1, 1], [300, 0, 50, 2], "
        "[[0, 0], [20, 5]], [[1, 1], [2, 2]])"
    )
    for member, rain, pet in zip(members, ([0, 0], [20, 5]), ([1, 1], [2, 2]), strict=True):
        expected, _ = plain_gr4j.run([9, 30, *rain], [1, 1, *pet], [300, 0, 50, 2])
        np.testing.assert_allclose(member, expected[2:], rtol=1e-5)


def test_criteria_skip_missing_observations_and_pass_null_through(archive):
    (row,) = archive.rows(
        "SELECT nse([1, 9, 2], [1, NULL, 3]), kge([1, 2], [1, 2]), nse(NULL, [1])"
    )
    assert row == (0.5, pytest.approx(1), None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("gr4j([1, 2], [1], [300, 0, 50, 2])", "same days"),
        ("gr4j([1, NULL], [1, 1], [300, 0, 50, 2])", "no NULL"),
        ("gr4j([1], [1], [300, 0, 50])", "takes 4 parameters"),
        ("gr4j([1], [1], [300, 0, 50, 1e9])", "X4 from 0.5 to 20"),
        ("gr4j_ensemble([1], [1], [300, 0, 50, 2], [[1], [1, 2]], [[1], [1, 2]])", "same length"),
    ],
)
def test_bad_arguments_are_explained(archive, call, message):
    with pytest.raises(duckdb.Error, match=message):
        archive.rows(f"SELECT {call}")


def test_each_connection_keeps_its_functions(studied_copy):
    first, second = tage.Archive(studied_copy), tage.Archive(studied_copy)
    first.close()
    with second:
        assert second.column("SELECT nse([1, 2], [1, 2])") == [1]


@pytest.mark.parametrize(
    "ask",
    [
        lambda reader: reader.column("SELECT nse([1, 2], [1, 2])"),
        lambda reader: reader.query("SELECT nse($a, $a) AS fit", a=[1, 2])["fit"],
        lambda reader: reader.column("FROM my_fit"),
        lambda reader: reader.column(
            "CREATE TEMP TABLE t AS SELECT [1, 2] a; SELECT nse(a, a) FROM t"
        ),
        lambda reader: reader.native.sql("SELECT nse([1, 2], [1, 2])").fetchall()[0],
        lambda reader: reader.column(
            "SELECT 1 FROM duckdb_functions() WHERE function_name = 'nse'"
        ),
    ],
)
def test_a_reader_gets_the_functions_however_it_first_asks(archive, ask):
    archive.execute("CREATE VIEW my_fit AS SELECT nse([1, 2], [1, 2])")
    archive.close()
    with tage.Archive(read_only=True) as reader:
        assert list(ask(reader)) == [1]
        with pytest.raises(duckdb.CatalogException, match="gr9j"):
            reader.rows("SELECT gr9j(1)")


def test_snow_holds_rain_back_only_in_the_cold(archive):
    weather = "[20, 20, 0], [0, 0, 0]"
    ((bare, warm, cold),) = archive.rows(
        f"""SELECT gr5j({weather}, [99, 0, 50, 1, 0.5]),
            cemaneige_gr5j({weather}, [9, 9, 9], [99, 0, 50, 1, 0.5, 0.2, 4]),
            cemaneige_gr5j({weather}, [-9, -9, -9], [99, 0, 50, 1, 0.5, 0.2, 4])"""
    )
    assert warm == pytest.approx(bare)
    assert sum(cold) < sum(bare) / 2
