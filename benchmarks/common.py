"""What the benchmarks share: the real records, timing, and the peer's speed."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

SHARED = Path(os.environ.get("TAGE_DATA", Path(__file__).resolve().parents[2] / "shared"))
PARAMETERS = {"X1": 355.0, "X2": -0.93, "X3": 68.0, "X4": 2.47}


def records(folder):
    """The daily files of one of the data folders."""
    files = sorted(p for p in (SHARED / "data" / folder).glob("*.csv*") if p.name != "basins.csv")
    if not files:
        sys.exit(f"No records in {SHARED / 'data' / folder}. Set TAGE_DATA to their parent.")
    return files


def read(file):
    return pd.read_csv(file, index_col="date", parse_dates=True)


def best_seconds(function, repeats=9):
    """The fastest of several calls, which is the least disturbed by other work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def hydrogr_inputs(days):
    return days.rename(columns={"precip_mm": "precipitation", "pet_mm": "evapotranspiration"})


def hydrogr_seconds_per_day():
    """hydrogr at its best: the fastest of 500 runs on a French record and 500 on a British one."""
    from hydrogr import ModelGr4j

    def rate(inputs):
        return best_seconds(lambda: ModelGr4j(dict(PARAMETERS)).run(inputs), 500) / len(inputs)

    return min(rate(hydrogr_inputs(read(records(each)[0]))) for each in ("daily_fr", "daily_gb"))


def install_release(commit, scratch):
    """Install an earlier TAGE from git, and return its folder."""
    root, site = Path(__file__).parents[1], Path(scratch, "released")
    subprocess.run(["git", "archive", "-o", f"{site}.zip", commit], cwd=root, check=True)
    install = "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, f"{site}.zip"
    subprocess.run([sys.executable, *install], check=True, capture_output=True)
    return site


def importing(site):
    """The environment in which Python imports the TAGE of that folder, or else this one."""
    return os.environ | ({"PYTHONPATH": str(site)} if site else {})


def run_tage(*arguments, folder, site=None):
    """Wall seconds and peak memory in GB of one command, by the TAGE in `site` if one is given."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "tage", *map(str, arguments)]
    with Path(folder, "output.txt").open("w") as output:
        streams = {"stdout": output, "stderr": output}
        process = subprocess.Popen(command, cwd=folder, env=importing(site), **streams)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(Path(folder, "output.txt").read_text())
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * unit / 1e9


def verdict(label, value, unit="", *, at_most=None, at_least=None):
    """Print a figure, beside its target if it has one."""
    line = f"{label:58}{value:10.3g} {unit:6}"
    if at_most is not None:
        line += f" target ≤ {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        line += f" target ≥ {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(line, flush=True)
