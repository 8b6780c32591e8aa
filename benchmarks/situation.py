"""The situation report of a large network, against that network's ordinary morning.

python benchmarks/situation.py [--basins N]

The archive is that of `update.py`, with its zones. The report's month has every section but the
reservoirs. Its bulletin is left out of the time, as the morning has written that already.
"""

import argparse
import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from common import verdict
from update import morning, prepared, with_zones

import tage
from tage.reports.bulletin.edition import Presentation
from tage.reports.situation.month import Month
from tage.reports.situation.page import write_situation

MONTH, MORNINGS = "2018-08", 16  # so that a forecast was made on its last day


def with_first_bulletin(folder):
    """Let the morning's edition stand for the one of the month's first day too."""
    with tage.Archive(folder / "tage.duckdb") as archive:
        ((ago,),) = archive.rows(f"SELECT max(bulletin_date) - DATE '{MONTH}-01' FROM edition")
        moved = f"bulletin_date - {ago} AS bulletin_date"
        archive.execute(f"INSERT INTO edition SELECT * REPLACE ({moved}) FROM edition")
        moved += f", issue_date - {ago} AS issue_date"
        archive.execute(
            f"INSERT INTO edition_threshold SELECT * REPLACE ({moved}) FROM edition_threshold"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--basins", type=int, default=1000)
    basins = parser.parse_args().basins
    with TemporaryDirectory() as scratch:
        folder = with_zones(prepared(Path(scratch, "network"), basins, MORNINGS))
        # A morning that finds the report written takes no more time for it.
        os.chdir(folder)
        with tage.Archive("tage.duckdb") as archive:
            tage.report(archive, month=MONTH)
        seconds, _ = morning(folder)
        assert "Situation report" not in (folder / "output.txt").read_text()
        verdict(f"a morning of {basins} basins", seconds, "s")
        with_first_bulletin(folder)
        with tage.Archive("tage.duckdb", read_only=True) as archive:
            start = time.perf_counter()
            month = Month.of(archive, MONTH, None)
            page = write_situation(archive, month, Presentation(), Path("report"), tage.Monitor())
            taken = time.perf_counter() - start
        verdict("their situation report", taken, "s")
        verdict("its time over the morning's", taken / seconds, at_most=1)
        verdict("its first page", page.stat().st_size / 1e6, "MB", at_most=2)
