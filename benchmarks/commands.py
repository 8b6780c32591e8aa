"""Whole commands, start-up included: help, the demo, queries, pages, many files and forecasts."""

import subprocess
import sys
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd
from common import best_seconds, install_release, read, records, run_tage, verdict
from national import STUDY, make_basins

import tage

RELEASE = "8a02010"


def help_and_demo(folder):
    seconds = median(run_tage("--help", folder=folder)[0] for _ in range(9))
    verdict("tage --help, median of 9", seconds, "s", at_most=0.5)
    released = install_release(RELEASE, folder)

    def demos(run):
        """Ours right after the release's, so that both meet the same load."""
        theirs, _ = run_tage("demo", "--db", f"released-{run}.duckdb", folder=folder, site=released)
        return theirs, *run_tage("demo", "--db", f"{run}.duckdb", folder=folder)

    demos("compile")
    theirs, ours, memory = zip(*map(demos, range(3)), strict=True)
    verdict("tage demo once compiled, median of 3", median(ours), "s")
    verdict(f"that of release {RELEASE}", median(theirs), "s")
    verdict("ours over the release's", median(ours) / median(theirs), at_most=0.5)
    verdict("its peak memory", max(memory), "GB", at_most=1.5)


def bare_client(db, folder):
    """Seconds for Python to start, open the archive with DuckDB alone, and ask it a query."""
    script = f"import duckdb; duckdb.connect({db!r}, read_only=True).sql('SELECT 1').fetchall()"
    command = [sys.executable, "-c", script]
    return best_seconds(lambda: subprocess.run(command, cwd=folder, check=True), 1)


def at_the_prompt(folder, db, label):
    """Each command is timed right after the bare client, so that both meet the same load."""
    for arguments, target in (
        (("sql", "SELECT 1"), 3),
        (("status",), 3),
        (("sql", "FROM hpum"), None),
    ):
        pairs = [
            (bare_client(db, folder), run_tage(*arguments, "--db", db, folder=folder)[0])
            for _ in range(9)
        ]
        name = f"tage {' '.join(arguments)}, {label}"
        verdict(name, median(ours for _, ours in pairs), "s")
        verdict("over the bare client", median(ours / bare for bare, ours in pairs), at_most=target)


def pages(folder, count=25):
    """Basins share their queries, so a page's time is what each basin adds to a whole report."""
    files = make_basins(folder, count)
    for db, own in ("one.duckdb", files[:1]), ("study.duckdb", files):
        run_tage("ingest", *own, "--basins", "basins.csv", "--db", db, folder=folder)
        run_tage(*STUDY, "--db", db, folder=folder)
    bare, page = [], []
    for _ in range(3):
        bare += [bare_client("study.duckdb", folder) for _ in range(3)]
        one, every = (
            run_tage("report", "--db", db, folder=folder)[0]
            for db in ("one.duckdb", "study.duckdb")
        )
        page.append((every - one) / (count - 1))
    verdict("a bare DuckDB client's start and query", median(bare), "s")
    verdict(f"a basin's page, among {count} of 37 years", median(page), "s")
    verdict("over the bare client", median(page) / median(bare), at_most=2.5)
    at_the_prompt(folder, "study.duckdb", f"{count} basins")


def many_files(folder):
    forty_years = [read(file)["1975":"2014"].to_csv() for file in records("daily_gb")]
    Path(folder, "many").mkdir()
    for number, text in enumerate(islice(cycle(forty_years), 250)):
        Path(folder, "many", f"{number:03}.csv").write_text(text)
    seconds, _ = run_tage("ingest", "many", "--db", "many.duckdb", folder=folder)
    verdict("tage ingest, 250 files of 40 years", seconds, "s", at_most=30)


def forecasts(folder):
    def run(*arguments):
        return run_tage(*arguments, "--db", "daily.duckdb", folder=folder)[0]

    files = records("daily_fr")
    run("ingest", *files, "--basins", files[0].with_name("basins.csv"))
    run("forecast", "--date", "2018-12-30")
    batch = median(run("forecast") for _ in range(3))
    alone = median(run("forecast", "--basin", files[0].stem) for _ in range(3))
    verdict("tage forecast of 19 calibrated basins, start-up included", batch, "s")
    verdict("for each basin beyond the first", (batch - alone) / (len(files) - 1), "s", at_most=0.2)


def scaling(folder):
    """One long table, with French dates and decimals so that no fast path applies."""
    days = read(records("daily_gb")[0])
    times = []
    for basins in 5, 50:
        file = Path(folder, f"long{basins}.csv")
        table = pd.concat(dict.fromkeys(map(str, range(basins)), days), names=["basin"])
        table.to_csv(file, sep=";", decimal=",", date_format="%d/%m/%Y")

        def load(file=file):
            with (
                TemporaryDirectory() as scratch,
                tage.Archive(Path(scratch, "a.duckdb")) as archive,
            ):
                tage.ingest(archive, file)

        times.append(best_seconds(load, 2))
    verdict(
        f"time for {len(table):,} rows over time for a tenth of them",
        times[1] / times[0],
        at_most=12,
    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        help_and_demo(scratch)
        at_the_prompt(scratch, "0.duckdb", "the demo's archive")
        pages(scratch)
        many_files(scratch)
        forecasts(scratch)
        scaling(scratch)
