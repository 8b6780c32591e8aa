"""Doubts on the untouched wells, and how many planted faults are questioned.

python benchmarks/well_doubts.py [--seed N] [--copies N] [--only outage]

Each copy of a well gets one fault at a random reading. It counts as found if the copy has a doubt
that the untouched well has not, with a spell that begins or ends at the fault if it has spells.
An outage lasts two to nine weeks, and ends in the record's last year, in the season named. With no
step, any doubt that it raises is needless.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
from common import SHARED

import tage

DOUBTS = "SELECT basin, doubt, figure, spells FROM internal.well_doubt ORDER BY ALL"


def step(size):
    def plant(heads, day, ground, random):
        return heads + (heads.index >= day) * size * random.choice([-1, 1])

    return plant


def pumping_test(size):
    def plant(heads, day, ground, random):
        days, length = np.array((heads.index - day).days) + 1.0, random.integers(1, 8)
        # Theis's drawdown grows with the log of time, and recovers in the same way.
        cone = np.log1p(20 * days.clip(0)) - np.log1p(20 * (days - length).clip(0))
        return heads - size * cone / np.log1p(20 * length)

    return plant


def newest(change):
    def plant(heads, day, ground, random):
        return heads.mask(heads.index >= day, change(heads, ground))

    return plant


def outage(size):
    def plant(heads, day, ground, random):
        is_out = (heads.index < day) & (
            heads.index >= day - pd.Timedelta(days=random.integers(14, 64))
        )
        return heads.mask(is_out) + (heads.index >= day) * size

    return plant


SEASONS = {"summer": (7, 8, 9), "winter": (12, 1, 2, 3)}
FAULTS = {
    **{f"step of {size} m": step(size) for size in (0.5, 1, 2, 5)},
    **{f"pumping test of {size} m": pumping_test(size) for size in (1, 2, 5)},
    "newest: depths": newest(lambda heads, ground: ground - heads),
    "newest: feet": newest(lambda heads, ground: heads / 0.3048),
    "whole: depths": lambda heads, day, ground, random: ground - heads,
    "whole: depths, no ground": lambda heads, day, ground, random: ground - heads,
    "whole: feet": lambda heads, day, ground, random: heads / 0.3048,
    **{
        f"outage, then {size} m higher: {season}": outage(size)
        for season in SEASONS
        for size in (0, 0.6, 1, 1.5)
    },
}


def doubts_of(records, grounds):
    """Store the records, which skips the readers, and return their doubts."""
    rows = pd.concat(records, names=["basin", "date"]).reset_index()
    with TemporaryDirectory() as folder, tage.Archive(Path(folder) / "wells.duckdb") as archive:
        wells = pd.DataFrame({"basin": [*records], "ground_m": [grounds[code] for code in records]})
        archive.append("basin", pa.table(wells), measures="head")
        archive.append("observation", pa.table(rows))
        return archive.rows(DOUBTS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--copies", type=int, default=3)
    parser.add_argument("--only", default="", help="the faults whose name begins so")
    arguments = parser.parse_args()
    random, columns = np.random.default_rng(arguments.seed), ["precip_mm", "pet_mm", "head_m"]
    records = {
        path.name.partition(".")[0]: pd.read_csv(path, index_col=0, parse_dates=True)[columns]
        for path in sorted(SHARED.glob("data/wells*/*.csv.gz"))
    }
    known = pd.read_csv(SHARED / "data/wells/wells.csv", index_col="code")["ground_m"]
    grounds = {code: known.get(code) for code in records}
    untouched = doubts_of(records, grounds)
    print(f"{len({row[0] for row in untouched})} of {len(records)} untouched wells are doubted")
    for code, kind, figure, spells in untouched:
        print(
            f"  {code}: {kind} ({figure:.3g})", *("{}/{}".format(*s.values()) for s in spells or ())
        )
    usual = {row[:3] for row in untouched}

    results = []
    for name, plant in FAULTS.items():
        if not name.startswith(arguments.only):
            continue
        copies, days = {}, {}
        for code, record in records.items():
            heads = record["head_m"].dropna()
            ground = grounds[code] or heads.max() + 3
            for copy in range(1 if name.startswith("whole") else arguments.copies):
                back = (
                    random.integers(1, 10)
                    if "newest" in name
                    else random.integers(10, len(heads) - 10)
                )
                day = heads.index[-back]
                if months := SEASONS.get(name.split()[-1]):
                    year = heads.index[heads.index > heads.index[-1] - pd.Timedelta(days=365)]
                    if not len(ends := year[year.month.isin(months)]):
                        continue
                    day = ends[random.integers(len(ends))]
                days[f"{code} {copy}"] = day
                copies[f"{code} {copy}"] = record.assign(head_m=plant(heads, day, ground, random))
        given = {own: None if "no ground" in name else grounds[own.split()[0]] for own in copies}
        found = set()
        for own, kind, figure, spells in doubts_of(copies, given):
            edges = (pd.Timestamp(day) for spell in spells or () for day in spell.values())
            is_near = not spells or any(abs((edge - days[own]).days) <= 45 for edge in edges)
            found |= {own} if is_near and (own.split()[0], kind, figure) not in usual else set()
        for own in copies:
            steps = records[own.split()[0]]["head_m"].dropna().index.to_series().diff().dt.days
            results.append((name, "daily" if steps.median() == 1 else "dipped", own in found))
    table = pd.DataFrame(results, columns=["fault", "wells", "found"])
    shares = table.groupby(["fault", "wells"], sort=False)["found"].agg(
        lambda own: f"{own.sum()} of {len(own)}"
    )
    print(shares.unstack(sort=False).to_string())


if __name__ == "__main__":
    main()
