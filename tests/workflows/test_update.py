"""The daily routine."""

import os
import subprocess
import sys
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

import tage
from support import rivers
from support.commands import cli
from support.mornings import CODES, Mornings, assert_same_state
from tage.archive import upkeep

pytestmark = pytest.mark.slow


def page():
    return " ".join(Path("bulletin/index.html").read_text("utf-8").split())


def test_untidy_mornings_end_where_one_clean_load_does(services):
    """`benchmarks/services.py` lives through sixty."""
    mornings = Mornings(services, count=7, first_year=2012)
    mornings.begin("daily.duckdb", "best")
    for number in 1, 3, 4:
        down, result = mornings.live(number, "daily.duckdb")
        with tage.Archive("daily.duckdb", read_only=True) as archive:
            issued = archive.rows(
                "SELECT basin, max(issue_date), arg_max(weather_run, issue_date) "
                "FROM issued_forecast GROUP BY basin"
            )
            fits = archive.rows("SELECT DISTINCT record_last_day FROM forecast_calibration")
        assert fits == [(date(2018, 12, 31),)]
        assert ("Replaying" in result.stderr) == (number == 1)
        if not down:
            assert set(issued) == {
                (c, services.today - timedelta(1), services.today) for c in CODES
            }
            assert "could not" not in page()
            assert "are provisional" in page()
        assert ("downloaded today for: USGS-01013500." in page()) == ("/usgs" in down)
        assert ("set aside as doubtful" in page()) == (number > 1)
    mornings.set_day(7)
    cli("update --db daily.duckdb")
    assert "Stale" not in cli("status --db daily.duckdb").stdout
    mornings.begin("clean.duckdb", "best")
    cli("forecast --db clean.duckdb")
    assert_same_state("daily.duckdb", "clean.duckdb")


def arrive(name, text, age):
    path = Path("incoming", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text.replace("|", "\n"))
    os.utime(path, (0, 1e9 - age))


def test_incoming_files_are_loaded_once_the_oldest_first(studied_copy):
    header = "basin,date,P,E,Qmm|"
    arrive("b.csv", header + "SLOW,2011-07-01,0,3,0.5", age=9)
    arrive("a.csv", header + "SLOW,2011-07-01,0,3,0.4", age=5)
    arrive("broken.csv", header + "DRY,2011-07-01,-4,3,0.4", age=7)
    arrive("forecasts/model/run.csv", "basin,date,m1,m2|SLOW,2011-07-02,0,1", age=1)
    command = "update incoming --end 2011-07-01 --out bulletin"
    assert "broken.csv, line 2" in cli(command, status=1).stderr
    assert "so their data are missing: broken.csv." in page()
    assert "forecast <b>model</b>" in page()
    arrive("broken.csv", header + "DRY,2011-07-01,4,3,0.4", age=0)
    os.utime("incoming/b.csv")
    cli(f"{command} --lang fr")
    flows = "SELECT DISTINCT flow_mm FROM observation WHERE date = '2011-07-01'"
    with tage.Archive() as archive:
        assert archive.rows(flows) == [(0.4,)]


def test_a_basin_that_cannot_be_forecast_is_named_and_stops_no_other(studied):
    tage.forecast(studied)
    studied.execute("DELETE FROM observation WHERE basin = 'DRY' AND year(date) = 2005")
    with pytest.raises(tage.DataError, match="long gap"):
        tage.update(studied, out="bulletin")
    assert "No forecast could be made today</b> for: DRY." in page()
    assert "has no flow of the last 7 days" in page()  # the records end in 2011


def test_a_locked_archive_is_waited_for_and_its_copy_locks_nothing(studied_copy):
    cli("remove --basin DRY")
    rivers.save(rivers.slow()[:5], "precious.duckdb")
    assert "not a read-only copy" in cli("update --copy precious.duckdb", status=2).stderr
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], True); print(); sys.stdin.read()"

    def notebook(path):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        process = subprocess.Popen([sys.executable, "-uc", script, path], **pipes)
        process.stdout.readline()
        return process

    with notebook("tage.duckdb"):
        assert "in use" in cli("update --wait 0.2 --out bulletin", status=1).stderr
    assert not Path("bulletin").exists()
    cli("update --copy copy.duckdb")
    with notebook("copy.duckdb"):
        cli("update --copy copy.duckdb")
    assert (
        "2011-06-30"
        in cli("sql 'SELECT max(issue_date) FROM forecast_risk' --db copy.duckdb").stdout
    )


def test_an_archive_swollen_by_small_writes_is_packed(archive, monkeypatch):
    monkeypatch.setattr(upkeep, "_WORTH_PACKING", 0)
    sizes = []
    for day in range(40):
        row = f"'A', DATE '2020-01-01' + {day}"
        archive.execute(f"INSERT INTO observation (basin, date) VALUES ({row})")
        archive.native.execute("CHECKPOINT")
        upkeep.pack_if_sparse(archive, tage.Monitor())
        sizes.append(archive.path.stat().st_size)
    assert any(later < 0.6 * earlier for earlier, later in pairwise(sizes))
    assert archive.rows("SELECT count(*) FROM observation") == [(40,)]
