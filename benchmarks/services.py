"""The daily routine at full size, against the tests' mocks of the services.

python benchmarks/services.py [quota] [mornings] [sim2]
"""

import gzip
import sys
import time
from contextlib import chdir
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import shapely
from common import run_tage, verdict

import tage

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.commands import cli
from support.mornings import Mornings, assert_same_state
from support.services import Gauge, days, standing_in


class Patient(tage.Monitor):
    refused = False

    def warn(self, message):
        pass

    def refuse(self, error):
        self.refused = True


def quota():
    """Twenty stations with all of ERA5, whose cost is nearly twice an hour's quota."""
    with standing_in() as services, tage.Archive() as archive:
        services.rain = dict.fromkeys(days("1940-01-01", services.today + timedelta(20)), 2.0)
        flows = dict.fromkeys(days("1940-01-01", services.today), (1000, 16))
        services.gauges = {
            f"K{n:07}01": Gauge("Gauge", 45 + n / 10, 2, flows=flows) for n in range(20)
        }
        for runs in range(1, 6):  # noqa: B007
            services.spent["Hourly"] = 0
            tage.fetch(
                archive, services.gauges, start=date(1940, 1, 1), monitor=(said := Patient())
            )
            if not said.refused:
                break
        whole = "SELECT count(*) FROM basin_record WHERE missing_forcing_days <= 1"
        revisable = str(services.today - timedelta(130))
        twice = sum(count > 1 for (_, day), count in services.served.items() if day < revisable)
        verdict("Runs, an hour apart", runs)
        verdict("Stations complete", archive.column(whole)[0], at_least=20)
        verdict("Days of weather fetched twice, the last four months aside", twice, at_most=0)
        services.today += timedelta(1)
        services.spent.clear()
        services.requests.clear()
        tage.fetch(archive, services.gauges, monitor=Patient())
        verdict("The next day: requests per station", len(services.requests) / 20)
        verdict("The next day: Open-Meteo's count per station", services.spent["Daily"] / 20)


def mornings(count=60):
    """Three stations of three countries, with outages, revisions, a wrong flow and a kill."""
    newest = """
        SELECT count(*) FROM (SELECT basin, max(issue_date) AS day FROM issued_forecast GROUP BY 1)
        JOIN (FROM observation WHERE flow_mm IS NOT NULL) USING (basin) WHERE date > day
    """
    with standing_in() as services:
        lived, seconds, late = Mornings(services, count, first_year=1999), [], 0
        lived.begin("daily.duckdb", "best")
        for number in range(1, count):
            start = time.perf_counter()
            lived.live(number, "daily.duckdb")
            seconds.append(time.perf_counter() - start)
            with tage.Archive("daily.duckdb", read_only=True) as archive:
                late += archive.column(newest)[0]
        lived.begin("clean.duckdb", "best")
        cli("update --db clean.duckdb")
    assert_same_state("daily.duckdb", "clean.duckdb")
    print(f"{count} mornings end in the same observations and members as one clean load.")
    verdict("Flows newer than their morning's forecast", late, at_most=0)
    verdict("A morning, in the first ten", np.median(seconds[:10]), "s")
    verdict("A morning, in the last ten", np.median(seconds[-10:]), "s")


def sim2(basins=100):
    """A year of 9,892 points and 29 columns."""
    random, dates = np.random.default_rng(0), pd.date_range("2020-01-01", "2020-12-31")
    names = ["PRENEI", "PRELIQ", "T", "ETP", *(f"OTHER{number}" for number in range(22))]
    values = pd.DataFrame(random.uniform(0, 30, (len(dates), len(names))).round(3), columns=names)
    rows = values.set_axis(dates.strftime("%Y%m%d")).to_csv(sep=";", header=False).splitlines()
    with gzip.open("year.csv.gz", "wt", compresslevel=1) as file:
        print("LAMBX;LAMBY;DATE", *names, sep=";", file=file)
        for point in range(9892):
            place = f"{2200 + 80 * (point // 100)};{17_770 + 80 * (point % 100)};"
            file.write("".join(f"{place}{row}\n" for row in rows))
        verdict("A year of SIM2, unpacked", file.tell() / 2**20, "MiB")
    with tage.Archive() as archive:
        for number in range(basins):
            centre = shapely.Point(random.uniform(0, 5), random.uniform(44, 49))
            Path("shape.geojson").write_text(shapely.to_geojson(centre.buffer(0.2)))
            tage.ingest(archive, "shape.geojson", basin=f"B{number}", monitor=Patient())
    seconds, memory = run_tage("ingest", "year.csv.gz", folder=".")
    verdict(f"Averaging it over {basins} basins", seconds, "s")
    verdict("Peak memory", memory, "GB", at_most=1)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("sim2", "quota", "mornings"):
        with TemporaryDirectory() as folder, chdir(folder):
            {"quota": quota, "mornings": mornings, "sim2": sim2}[part]()
