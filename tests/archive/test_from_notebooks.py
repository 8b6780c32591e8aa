import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import tage
from support import rivers


def written_by_another_process(name):
    script = f"""import duckdb
duckdb.connect("tage.duckdb").execute("UPDATE basin SET name = '{name}'")"""
    return subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_an_archive_in_memory_leaves_no_file_and_can_be_saved():
    with tage.Archive(":memory:") as archive:
        tage.ingest(archive, rivers.slow()[:"2000"], basin="KEPT")
        tage.ingest(archive, rivers.dry()[:"2000"], basin="GONE")
        tage.remove(archive, basins="GONE")
        with archive.unlocked():
            assert list(tage.status(archive).basins["basin"]) == ["KEPT"]
        assert list(Path().iterdir()) == []
        for _ in "new", "replaced":
            tage.export(archive, "basin", "basins.csv")
            archive.copy_to("kept.duckdb")
    assert tage.Archive("kept.duckdb", read_only=True).column("FROM basin") == ["KEPT"]
    with pytest.raises(tage.ArchiveError, match="starts empty"):
        tage.Archive(":memory:", read_only=True)


@pytest.mark.parametrize("read_only", [False, True])
def test_a_query_joins_a_frame_and_forgets_it(studied_copy, read_only):
    mine = pd.DataFrame({"mine": [1.0, None, 3.0]}, pd.date_range("2005-06-01", periods=3))
    archive = tage.Archive(read_only=read_only)
    joined = archive.query(
        "SELECT count(*), sum(mine * flow_mm) FROM observation JOIN mine USING (date) "
        "WHERE basin = $code",
        mine=mine,
        code="SLOW",
    )
    expected = (rivers.slow()["flow_mm"] * mine["mine"]).sum()
    assert joined.iloc[0].tolist() == [3, pytest.approx(expected)]
    with pytest.raises(duckdb.BinderException):
        archive.query("SELECT lacking FROM mine", mine=mine)
    with pytest.raises(duckdb.CatalogException):
        archive.query("FROM mine")
    archive.close()


def test_an_idle_reader_lets_others_write_and_then_sees_their_rows(studied_copy):
    reader = tage.Archive(read_only=True)
    assert reader.column("SELECT DISTINCT name FROM basin") == [None]
    reader.query("PIVOT observation ON basin USING avg(flow_mm) GROUP BY date")
    tage.export(reader, "basin", "basins.csv")
    with pytest.raises(duckdb.Error, match="read-only"):
        reader.execute("CREATE TABLE mine AS FROM basin")
    assert written_by_another_process("new")
    assert reader.column("SELECT DISTINCT name FROM basin") == ["new"]
    reader.close()
    with pytest.raises(duckdb.ConnectionException):
        reader.query("FROM basin")


def test_a_reader_with_something_to_lose_keeps_the_file(studied_copy):
    with tage.Archive(read_only=True):
        assert not written_by_another_process("new")
    reader = tage.Archive(read_only=True)
    reader.execute("CREATE TEMPORARY TABLE mine AS FROM basin")
    assert reader.column("SELECT count(*) FROM mine") == [2]
    reader.close()
