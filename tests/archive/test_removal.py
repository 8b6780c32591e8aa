import pytest

import tage
from support.commands import content
from tage.archive.migrations import own_tables


def test_a_removed_basin_leaves_no_row_and_frees_its_space(studied):
    studied.execute("CREATE TABLE my_notes AS SELECT 'DRY' AS basin")
    studied.execute("CREATE VIEW my_view AS FROM hpum WHERE month = 8")
    studied.path.chmod(0o640)
    kept = "FROM hpum WHERE basin = 'SLOW' ORDER BY month"
    size, horizons = studied.path.stat().st_size, studied.rows(kept)
    (members,) = studied.column("SELECT count(*) FROM ensemble_member WHERE basin = 'DRY'")

    def basins_in(table):
        return set(studied.column(f"SELECT basin FROM {table}"))

    keyed = studied.column("SELECT table_name FROM duckdb_columns() WHERE column_name = 'basin'")
    before = {table: basins_in(table) for table in own_tables() if table in keyed}
    tage.remove(studied, basins="DRY")

    assert studied.path.stat().st_size < size - 4 * members
    assert studied.path.stat().st_mode & 0o777 == 0o640
    assert studied.rows(kept) == horizons
    for table, basins in before.items():
        assert basins_in(table) == basins - {"DRY"}, table
    assert sum("DRY" in basins for basins in before.values()) > 12
    assert studied.rows("SELECT count(*) FROM my_notes, my_view") == [(1,)]
    assert (
        studied.rows("FROM duckdb_tables() WHERE comment IS NULL AND table_name <> 'my_notes'")
        == []
    )


def test_a_removed_experiment_leaves_the_observations(studied):
    before, size = content(studied), studied.path.stat().st_size
    tage.remove(studied, experiment="national")
    assert content(studied) == before
    assert studied.rows("FROM experiment") == studied.rows("FROM ensemble") == []
    assert studied.path.stat().st_size < 0.7 * size


def test_both_together_remove_one_basin_of_one_experiment(studied):
    before = content(studied)
    tage.remove(studied, basins="DRY", experiment="national")
    assert content(studied) == before
    assert studied.column("SELECT basin FROM basin_hpum") == ["SLOW"]


def test_one_unknown_name_removes_nothing(studied):
    before = content(studied)
    with pytest.raises(tage.DataError, match="Did you mean 'SLOW'"):
        tage.remove(studied, basins=["DRY", "SLOV"])
    assert content(studied) == before
