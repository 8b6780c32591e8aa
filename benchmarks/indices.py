"""Drought indices against xclim's, their speed, and how often a low flow's interval holds.

python benchmarks/indices.py
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import SHARED, best_seconds, records, verdict
from scipy.stats import norm

import tage

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.indices import differences, store

COPIES = """
    INSERT INTO {table}
    SELECT * EXCLUDE (copy) REPLACE (concat('copy', copy, basin) AS basin)
    FROM {table}, range(3) AS copies (copy)
    WHERE len(basin) < 6
    ORDER BY ALL
"""


def agreement(archive):
    for folder in "daily_fr", "daily_gb", "daily_us_camels":
        tage.ingest(archive, records(folder), basins=SHARED / "data" / folder / "basins.csv")
    basins = archive.column("SELECT basin FROM basin")
    found = pd.concat({basin: differences(archive, basin) for basin in basins})
    totals = {"rated": "sum", "compared": "sum", "zeros": "sum", "largest": "max"}
    print(f"{len(basins)} basins\n{found.groupby('variable').agg(totals)}")
    verdict("Largest difference from xclim", found["largest"].max(), at_most=0.05)


def speed(archive):
    """On 100 copies of the British basins, which have the longest records."""
    for table in "basin", "observation":
        archive.execute(COPIES.format(table=table))
    codes = archive.column("SELECT basin FROM basin WHERE basin LIKE 'copy%' ORDER BY basin")
    these = f"basin BETWEEN '{codes[0]}' AND '{codes[99]}'"
    month = f"WHERE {these} AND month = '1976-08-01'"
    for view, where in [
        *((view, month) for view in ("drought_index", "monthly_low_flow", "recharge_rain")),
        ("drought_event", f"WHERE {these}"),
    ]:
        seconds = best_seconds(lambda query=f"FROM {view} {where}": archive.query(query), 2)
        verdict(f"{view}, 100 basins", seconds, "s")


def coverage(archive, rivers=400, years=30):
    """On rivers whose yearly minima really are log-normal."""
    random = np.random.default_rng(0)
    dates = pd.date_range("1981", f"{1980 + years}-12-31", name="date")
    for code in range(rivers):
        lows = random.lognormal(0, 0.5, years)[dates.year - 1981]
        flows = np.where(dates.month == 8, lows, 100)
        store(archive, pd.DataFrame({"flow_mm": flows}, dates), f"{code:03}")
    for period in 5, 20:
        held = "avg(CAST($true BETWEEN low_mm AND high_mm AS INTEGER))"
        (share,) = archive.column(
            f"SELECT {held} FROM low_flow_quantile('month', {period})",
            true=np.exp(0.5 * norm.ppf(1 / period)),
        )
        verdict(f"90 % intervals that hold the {period}-year low flow", 100 * share, "%")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        with tage.Archive(Path(scratch, "real.duckdb")) as real:
            agreement(real)
            speed(real)
        with tage.Archive(Path(scratch, "generated.duckdb")) as generated:
            coverage(generated)
