"""The skill and cost of `best` beside `national`, and what each of its ingredients brings.

python benchmarks/skill.py [--ablation] [daily_fr] [daily_gb] [daily_us_camels]
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from common import SHARED, records

import tage

PRESETS = {"national": {"preset": "national"}, "best": {}}
ABLATIONS = {
    "with GR4J": {"model": "gr4j"},
    "without snow": {"snow": "off"},
    "without updating": {"updating": False},
    "without the error model": {"error_model": False},
    "with one member a year": {"scenarios": "replay"},
    "with GR4J pooled in": {"model": "gr4j+gr6j"},
    "with Markov weather": {"scenarios": "markov"},
    "with neighbour weather": {"scenarios": "knn"},
}
FIGURES = """
    WITH summers AS (
        SELECT
            basin, lead,
            1 - sum(crps * days) / sum(crps_climatology * days) AS crpss,
            weighted_avg(coverage_80, days) AS coverage
        FROM ensemble_score
        WHERE month BETWEEN 6 AND 10
        GROUP BY basin, lead
    )
    SELECT
        median(crpss) FILTER (lead = 1), avg(crpss) FILTER (lead = 1), min(crpss) FILTER (lead = 1),
        median(crpss) FILTER (lead = 3),
        median(coverage) FILTER (lead = 1), median(coverage) FILTER (lead = 3),
        (SELECT avg(hpum_days) FROM basin_hpum)
    FROM summers
"""
HEADER = """\
| Basins | Recipe | CRPSS 11 d | mean | worst | CRPSS 33 d | Coverage 11 d | 33 d | HPUM | Time |
|---|---|---|---|---|---|---|---|---|---|"""


def measure(folder, files, settings):
    with TemporaryDirectory() as scratch, tage.Archive(Path(scratch, "a.duckdb")) as archive:
        tage.ingest(archive, files, basins=SHARED / "data" / folder / "basins.csv")
        start = time.perf_counter()
        tage.hindcast(archive, **settings)
        tage.score(archive)
        return time.perf_counter() - start, archive.rows(FIGURES)[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", default=["daily_fr", "daily_gb", "daily_us_camels"])
    parser.add_argument("--ablation", action="store_true", help="vary `best` one way at a time")
    arguments = parser.parse_args()
    measure("daily_fr", records("daily_fr")[:1], {})  # compiles the kernels
    print(HEADER)
    for folder in arguments.folders:
        files = records(folder)
        for name, settings in (ABLATIONS if arguments.ablation else PRESETS).items():
            seconds, (*scores, hpum) = measure(folder, files, settings)
            cells = [*(f"{score:.3f}" for score in scores), f"{hpum:.1f} d", f"{seconds:.0f} s"]
            print(f"| {len(files)} {folder} | {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
