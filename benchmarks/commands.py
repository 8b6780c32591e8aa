"""Whole commands, start-up included: help, the demo, loading many files, and forecasts."""

from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd
from common import best_seconds, read, records, run_tage, verdict

import tage


def help_and_demo(folder):
    seconds = median(run_tage("--help", folder=folder)[0] for _ in range(9))
    verdict("tage --help, median of 9", seconds, "s", at_most=0.5)
    run_tage("demo", "--db", "compile.duckdb", folder=folder)
    runs = [run_tage("demo", "--db", f"{run}.duckdb", folder=folder) for run in range(3)]
    verdict("tage demo once compiled, median of 3", median(s for s, _ in runs), "s", at_most=20)
    verdict("its peak memory", max(memory for _, memory in runs), "GB", at_most=1.5)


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
        many_files(scratch)
        forecasts(scratch)
        scaling(scratch)
