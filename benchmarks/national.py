"""The original study's size: 261 basins of 37 years, preset `national`. Needs 15 GB of disk.

The basins are the British records, each taken several times with another first year.
`python national.py 52` runs a smaller study.
"""

import shutil
import sys
import time
from contextlib import suppress
from itertools import islice, product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd
from common import (
    PARAMETERS,
    hydrogr_inputs,
    hydrogr_seconds_per_day,
    install_release,
    read,
    records,
    run_tage,
    verdict,
)

import tage
from tage.engine.ensembles import target_windows

YEARS, HORIZON = 37, target_windows(11, 12).horizon
RELEASE = "8a02010"
STUDY = "hindcast", "--preset", "national", "--score"


def make_basins(folder, count):
    files = records("daily_gb")
    table = pd.read_csv(files[0].with_name("basins.csv"), dtype={"code": str}, index_col="code")
    days = {file.name.split(".")[0]: read(file) for file in files}
    Path(folder, "records").mkdir()
    rows = {}
    for first, code in islice(product(range(1971, 1979), days), count):
        rows[f"{code}-{first}"] = table.loc[code, ["name", "area_km2", "lat", "lon"]]
        years = days[code][str(first) : str(first + YEARS - 1)]
        years.to_csv(Path(folder, "records", f"{code}-{first}.csv"))
    pd.DataFrame(rows).T.to_csv(Path(folder, "basins.csv"), index_label="code")
    return [Path("records", f"{code}.csv") for code in rows]


def hydrogr_seconds_per_member_day():
    """An ensemble as its users would write it: restore the day's state, then run a member."""
    from hydrogr import ModelGr4j

    inputs, model = hydrogr_inputs(read(records("daily_gb")[0])), ModelGr4j(dict(PARAMETERS))
    model.run(inputs[:730])
    state, start = model.get_states(), time.perf_counter()
    for _, year in product(range(30), range(2, YEARS)):
        model.set_states(state)
        model.run(inputs[365 * year : 365 * year + HORIZON])["flow"].to_numpy()
    return (time.perf_counter() - start) / (30 * (YEARS - 2) * HORIZON)


def tenth_of(files):
    return files[::10][: max(2, len(files) // 10)]


def copy_of_tenth(folder, name):
    """An archive with a tenth of the basins, and no result yet."""
    return shutil.copy(Path(folder, "loaded.duckdb"), Path(folder, f"{name}.duckdb"))


def whole_study(folder, files):
    def load(files, db):
        run_tage("ingest", *files, "--basins", "basins.csv", "--db", db, folder=folder)

    tenth = tenth_of(files)
    for db, some in ("warm", files[:1]), ("loaded", tenth), ("all", files):
        load(some, f"{db}.duckdb")
    for db in "tenth", "stages":
        copy_of_tenth(folder, db)
    run_tage(*STUDY, "--db", "warm.duckdb", folder=folder)  # compiles the kernels
    small, small_memory = run_tage(*STUDY, "--db", "tenth.duckdb", folder=folder)
    rate = hydrogr_seconds_per_day()
    seconds, memory = run_tage(*STUDY, "--db", "all.duckdb", folder=folder)
    rate = min(rate, hydrogr_seconds_per_day())

    with tage.Archive(Path(folder, "all.duckdb"), read_only=True) as archive:
        (members,) = archive.column("SELECT sum(len(years)) FROM ensemble_scenario")
    days, values = members * HORIZON, members * 12
    print(f"{len(files)} basins, {values:,} member values, {days:,} member-days")
    verdict("calibrating, storing and scoring", seconds, "s")
    verdict("hydrogr's best rate, just before or after", rate * 1e9, "ns")
    verdict("its time for as many days, over TAGE's", rate * days / seconds, at_least=30)
    verdict("the same through its public API", hydrogr_seconds_per_member_day() * days / seconds)
    verdict("peak memory", memory, "GB", at_most=4)
    verdict(f"peak memory of {len(tenth)} basins", small_memory, "GB")
    size = Path(folder, "all.duckdb").stat().st_size
    verdict("archive, per member value", size / values, "bytes", at_most=7)
    growth = (seconds / len(files)) / (small / len(tenth))
    verdict(f"time per basin, over that of {len(tenth)} basins", growth, at_most=1.2)
    verdict("per basin in the small study", small / len(tenth), "s")
    verdict("per basin in the whole one", seconds / len(files), "s")
    for step in "calibrate", "hindcast", "score":
        options = ("--preset", "national") * (step != "score")
        alone, _ = run_tage(step, *options, "--db", "stages.duckdb", folder=folder)
        verdict(f"tage {step} alone, per basin of {len(tenth)}", alone / len(tenth), "s")


def best_against_national(folder):
    def seconds(preset, db):
        return run_tage("hindcast", "--preset", preset, "--score", "--db", db, folder=folder)[0]

    seconds("best", "warm.duckdb")  # compiles its kernels
    best, national = (seconds(name, copy_of_tenth(folder, name)) for name in ("best", "national"))
    verdict("best over national, on the small study", best / national, at_most=2.5)


def against_the_release(folder, files):
    site = install_release(RELEASE, folder)
    for command in ("ingest", *tenth_of(files), "--basins", "basins.csv"), STUDY:
        run_tage(*command, "--db", "released.duckdb", folder=folder, site=site)
    with duckdb.connect() as both:
        for name, file in ("ours", "tenth"), ("theirs", "released"):
            both.execute(f"ATTACH '{Path(folder, file)}.duckdb' AS {name} (READ_ONLY)")

        def gains(view, key, column):
            """Ours less the release's, for each row. A row that one of them lacks is an error."""
            ours, theirs = (
                both.execute(f"USE {name}; SELECT {key}, {column} FROM {view} ORDER BY ALL").df()
                for name in ("ours", "theirs")
            )
            assert ours.isna().equals(theirs.isna())
            return ours[column] - theirs[column]

        loss = -gains("calibration", "basin, period", "calibration_score").min()
        verdict(f"the worst calibration's loss on {RELEASE}", loss, at_most=1e-5)
        for view, key, column in (
            ("basin_hpum", "basin", "hpum_days"),
            ("ensemble_score", "basin, month, lead", "crpss"),
            ("rps_skill", "basin, month, lead", "rps_skill"),
        ):
            verdict(f"the largest difference in {column}", gains(view, key, column).abs().max())


class PageTimer(tage.Monitor):
    """Notes when each of the first pages is begun, and then stops the report."""

    def __init__(self):
        self.times = []

    def track(self, items, task):
        for item in items[:26]:
            self.times.append(time.perf_counter())
            yield item
        raise TimeoutError


def queries_and_pages(folder):
    with tage.Archive(Path(folder, "all.duckdb"), read_only=True) as archive:
        basins = archive.column("SELECT basin FROM basin ORDER BY hash(basin) LIMIT 9")

        def seconds(query):
            times = []
            for basin in basins:  # each is read for the first time
                start = time.perf_counter()
                assert len(archive.arrow(query.format(basin)))
                times.append(time.perf_counter() - start)
            return median(times)

        verdict("one basin's HPUM", seconds("FROM hpum WHERE basin = '{}'"), "s", at_most=0.2)
        verdict("all basins' HPUM", seconds("FROM basin_hpum"), "s", at_most=5)
        members = "FROM ensemble_member WHERE basin = '{}' AND issue_date = '2003-06-01'"
        verdict("one forecast's members", seconds(members), "s", at_most=0.1)
        timer = PageTimer()
        with suppress(TimeoutError):
            tage.report(archive, out=Path(folder, "report"), monitor=timer)
    # Basins share their queries eight at a time, and a median would count only the drawing.
    verdict("a basin's page, mean of 24", np.mean(np.diff(timer.times[1:])), "s", at_most=1)
    largest = max(page.stat().st_size for page in Path(folder, "report").glob("*.html"))
    verdict("the largest of them", largest / 1e6, "MB", at_most=1.5)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        files = make_basins(scratch, int(sys.argv[1]) if sys.argv[1:] else 261)
        whole_study(scratch, files)
        best_against_national(scratch)
        against_the_release(scratch, files)
        queries_and_pages(scratch)
