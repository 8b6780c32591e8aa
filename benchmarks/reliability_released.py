"""For `reliability.py`: an earlier release's chances, in a process that imports that release.

It is issued as that release's real forecast was, with the fit of the record's other half.
"""

import json
import math
import sys

import numpy as np
import pandas as pd

site, asked, table, *files = sys.argv[1:]
sys.path.insert(0, site)


def chances_of(archive, basin, rows):
    from tage.forecasting.weather import Futures
    from tage.lowflow.forecaster import Forecaster
    from tage.lowflow.modelling import models_fitted_on
    from tage.lowflow.settings import preset_settings
    from tage.models import Windows
    from tage.record import read_record
    from tage.scenarios import GENERATORS, Request
    from tage.split_sample import split

    record, settings, days = (
        read_record(archive, basin),
        preset_settings("best"),
        Windows(0, 1, 132),
    )
    fitted = "SELECT parameters FROM calibration WHERE basin = $b ORDER BY period"
    periods, chances = split(record), {}
    for own, other, x in zip(periods, periods[::-1], archive.column(fitted, b=basin), strict=True):
        (model,) = models_fitted_on(record, own, settings)
        forecaster = Forecaster.prepare(record, model, np.array(x), own, other, settings, days)
        for date, thresholds in rows.groupby("issue_date")["threshold_mm"]:
            day = np.searchsorted(record.dates, [date.to_datetime64()])
            if other.first <= day[0] <= other.last:
                request = Request(record.dates, record.forcing, record.dates[day], days.horizon)
                futures = Futures.of(GENERATORS["replay"](request), days.horizon)
                scenarios = futures.repeated(math.ceil(100 / len(futures))).scenarios()
                lowest = forecaster.members(day, scenarios, request.random(1))[:, :30].min(axis=1)
                for row, threshold in thresholds.items():
                    chances[row] = float(np.mean((lowest < threshold) | (lowest == 0)))
    return chances


def main():
    import tage

    rows, chances = pd.read_parquet(asked), {}
    with tage.Archive("released.duckdb") as archive:
        tage.ingest(archive, files, basins=table)
        tage.calibrate(archive)
        for basin, own in rows.groupby("basin"):
            chances |= chances_of(archive, basin, own)
    print(json.dumps([chances[row] for row in rows.index]))


main()
