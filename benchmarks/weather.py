"""What ECMWF's SEAS5 is worth on the Culm and the Isle, and how fast its runs load."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import SHARED, run_tage, verdict

import tage

RUNS = SHARED / "data/weather_ensembles/seas5_somerset.parquet"
TARGETS = {"45003": 0.25, "52004": 0.27}
SCORES = """
    SELECT
        experiment, basin, 11 * lead AS days,
        1 - sum(forecast.crps) / sum(climate.crps) AS crpss,
        1 - sum(forecast.ordinary_crps) / sum(climate.ordinary_crps) AS ordinary_crpss,
        avg(CAST(forecast.covered AS INTEGER)) AS coverage
    FROM forecast_statistic AS forecast
    JOIN target_day AS climate USING (experiment, basin, target_date)
    WHERE month(target_date) BETWEEN $first AND $last
        AND target_date - 11 * lead + 1 IN (SELECT run FROM weather_run WHERE source = 'seas5')
    GROUP BY ALL ORDER BY basin, experiment, days
"""


def shuffled_between_years(path):
    """Each run moved to the same month of another year."""
    runs = pd.read_parquet(RUNS).astype({"issue_date": "datetime64[s]", "date": "datetime64[s]"})
    years = np.random.default_rng(0).permutation(runs["issue_date"].dt.year.unique())
    issues = runs["issue_date"].dt
    year = issues.year.map(dict(zip(years, np.roll(years, 1), strict=True)))
    moved = pd.to_datetime({"year": year, "month": issues.month, "day": 1})
    dates = moved + (runs["date"] - runs["issue_date"])
    runs.assign(issue_date=moved.dt.date, date=dates.dt.date).to_parquet(path)
    return path


def main():
    with TemporaryDirectory() as folder:
        files = [next(SHARED.glob(f"data/daily_gb/{code}*")) for code in TARGETS]
        run_tage("ingest", *files, "--basins", SHARED / "data/daily_gb/basins.csv", folder=folder)
        basins = [word for code in TARGETS for word in ("--basin", code)]
        seconds, _ = run_tage("ingest-weather", RUNS, "--source", "seas5", *basins, folder=folder)
        verdict("Loading 1.4 million rows for two basins", seconds, "s", at_most=10)
        with tage.Archive(Path(folder, "tage.duckdb")) as archive:
            useless = shuffled_between_years(Path(folder, "shuffled.parquet"))
            tage.ingest_weather(archive, useless, source="shuffled", basins=[*TARGETS])
            for source in "none", "seas5", "shuffled":
                start = time.perf_counter()
                tage.hindcast(archive, experiment=source, weather_source=source, score=True)
                verdict(f"Hindcasting and scoring with {source}", time.perf_counter() - start, "s")
            year, summer = (
                archive.query(SCORES, first=first, last=last).set_index(
                    ["basin", "experiment", "days"]
                )
                for first, last in ((1, 12), (6, 10))
            )
    both = pd.concat({"all year": year, "June to October": summer}, axis=1)
    print(both[both.index.get_level_values("days") <= 33].round(3).to_string())
    for code, target in TARGETS.items():
        crpss, coverage = year.loc[code, "crpss"], year.loc[(code, "seas5", 11), "coverage"]
        verdict(f"{code}: CRPSS at 11 days", crpss["seas5", 11], at_least=target)
        verdict(f"{code}: loss at 33 days", crpss["none", 33] - crpss["seas5", 33], at_most=0.01)
        verdict(f"{code}: coverage at 11 days", coverage, at_least=0.75, at_most=0.85)
        loss = (crpss["none"] - crpss["shuffled"]).max()
        verdict(f"{code}: largest loss with shuffled runs", loss, at_most=0.02)


if __name__ == "__main__":
    main()
