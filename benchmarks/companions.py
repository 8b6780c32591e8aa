"""The four companion methods: their speed, and their results on the real records."""

import logging
import time
from functools import partial
from itertools import islice, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from common import SHARED, best_seconds, read, records, run_tage, verdict

import tage
from tage.methods.analogues.fields import complete_days, situations_on, stored_fields
from tage.methods.analogues.matching import Matcher
from tage.methods.analogues.predictors import Describer
from tage.methods.seasonal.search import Search
from tage.methods.seasonal.zones import slide, zone_types
from tage.workflows.demo.flood import simulated_torrent
from tage.workflows.demo.grids import write_netcdf
from tage.workflows.demo.seasonal import AXES, simulated_seasons

DATA = SHARED / "data"


def floods(archive, folder):
    simulated_torrent(years=10).round(4).to_csv(folder / "ten-years.csv")
    tage.ingest(archive, [folder / "ten-years.csv", DATA / "hourly/wye*"])
    hindcast = partial(tage.flood_hindcast, archive, basins="ten-years", horizon=24)
    verdict(
        "GRP on ten years at 24 h: both halves, stored and scored",
        best_seconds(hindcast, 3),
        "s",
        at_most=10,
    )
    for horizon, published in {1: (0.66, 0.63), 6: (0.88, 0.80), 24: (0.92, 0.82)}.items():
        scores = tage.flood_hindcast(archive, basins="wye_cefn_brwyn", horizon=horizon, pet=0.055)
        for period, (ours, theirs) in enumerate(zip(scores["pi"], published, strict=True), 1):
            verdict(
                f"Wye, PI at {horizon} h, fitted on half {period}",
                ours,
                at_least=round(theirs - 0.03, 2),
            )


def numpy_teweles_wobus(gradients, years):
    """Vectorised over candidates and gradients, in the same precision, without temporaries."""
    sizes, scratch = np.abs(gradients), np.empty_like(gradients)
    for day, own in enumerate(gradients):
        differences = np.abs(np.subtract(gradients, own, out=scratch), out=scratch).sum(axis=2)
        largest = np.maximum(sizes, sizes[day], out=scratch).sum(axis=2)
        distances = np.where(
            years == years[day], np.inf, (100 * differences / largest).mean(axis=1)
        )
        yield np.sort(np.partition(distances, 50)[:50])


def analogues(archive, folder):
    tage.ingest(archive, DATA / "analogue/station*", basin="station")
    tage.ingest_fields(archive, DATA / "analogue/*_z*")
    fields = stored_fields(archive, ())
    dates = complete_days(fields)
    dates = dates[np.isin(dates + 1, dates) & pd.DatetimeIndex(dates).month.isin([9, 10, 11])]
    maps = situations_on(fields, dates)
    describer = Describer(maps, ("z500", "z1000"), fields[0].mesh)
    gradients = describer.predictors("teweles-wobus", maps, describer.whole_grid)
    match = partial(Matcher(dates, dates, 92, 50).match, gradients, gradients)
    ours, start = match().distances, time.perf_counter()
    theirs = list(
        numpy_teweles_wobus(
            gradients.values.reshape(len(dates), 4, -1), dates.astype("datetime64[Y]")
        )
    )
    numpy_seconds, seconds = time.perf_counter() - start, best_seconds(match, 5)
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)
    verdict(f"Teweles-Wobus, 50 nearest of {len(dates)} days for each", seconds, "s")
    verdict("NumPy's time for the same, over that", numpy_seconds / seconds, at_least=10)

    start = time.perf_counter()
    scores = tage.analogue_hindcast(archive, basins="station", months=(9, 10, 11), optimise=True)
    verdict("every method on 40 autumns, with its searches", time.perf_counter() - start, "s")
    print(scores.to_string())


def all_days(folder):
    command = "analogues", "hindcast", "--basin", "station", "--method", "teweles-wobus"
    for days in 45, 182:
        seconds, memory = run_tage(
            *command, "--season-days", days, "--db", "analogues.duckdb", folder=folder
        )
        verdict(
            f"the command on all days of 40 years, within {days} days", seconds, "s", at_most=15
        )
        verdict("its peak memory", memory, "GB", at_most=1)


def seasons(archive, folder):
    rain, flows = simulated_seasons(26)
    write_netcdf(folder / "h.nc", {"year": np.arange(1991, 2017), **AXES}, {"pr": rain}, {})
    pd.Series(flows, pd.RangeIndex(1991, 2017, name="year"), name="flow").to_csv(folder / "q.csv")
    fit = partial(tage.seasonal_fit, archive, folder / "h.nc", predictand=folder / "q.csv")
    verdict(
        "seasonal search of 81 zones and 25 years, stored",
        best_seconds(partial(fit, permutations=0, nested=False), 3),
        "s",
        at_most=1,
    )
    verdict("with 999 permutations and the nested test", best_seconds(fit, 2), "s", at_most=30)

    zones, passed = list(slide(zone_types((29, 68)), np.ones((29, 68), bool))), []
    for seed in range(200):
        rain, flows = simulated_seasons(25, seed, signal=0)
        search = Search([zone.predictors(rain) for zone in zones], 8)
        passed.append(
            (search.permuted_winners(flows, 99, seed) >= search.rate(flows)[0].max()).sum() < 4
        )
    verdict("share of 200 searches of pure noise with p < 0.05", np.mean(passed))

    india = [
        DATA / f"seasonal/{name}.nc"
        for name in ("cancm4i_india_jjas_hindcast", "cmap_india_jjas_obs")
    ]
    tage.seasonal_fit(
        archive, india[0], predictand=india[1], region=(18, 26, 74, 86), experiment="india"
    )
    print(archive.query("FROM seasonal_search WHERE experiment = 'india'").T.to_string())


def planted_faults(archive, folder):
    tage.ingest(archive, DATA / "nested_severn", basins=DATA / "nested_severn/basins.csv")
    for step in "auto", "day", "month":
        tage.check(archive, "54057", step=step)
        print(step, archive.column("SELECT coverage FROM gauge_diagnostic"))
    scale = (
        "UPDATE observation SET flow_m3s = flow_m3s * $by WHERE basin = '54057' AND date BETWEEN "
        "$a AND $b"
    )
    found = {0.75: [], 1.25: [], 100: []}
    for year, factor in product(range(1985, 2015), (0.75, 1.25)):
        day = pd.Timestamp("1984-03-01") + pd.Timedelta(days=year * 977 % 11_000)
        faults = {factor: (pd.Timestamp(year, 6, 1), pd.Timestamp(year, 8, 31)), 100: (day, day)}
        for by, (first, last) in faults.items():
            archive.execute(scale, by=by, a=first, b=last)
        worst = tage.check(archive, "54057").head(3)
        for by, (first, last) in faults.items():
            shared = worst["last_day"].clip(upper=last) - worst["first_day"].clip(lower=first)
            found[by].append((shared >= (last - first) / 3).any())
            archive.execute(scale, by=1 / by, a=first, b=last)
    for by, hits in found.items():
        verdict(f"Severn × {by}: share of {len(hits)} trials among the top three", np.mean(hits))


def network(folder):
    """The British records, each several times with a noise of its own."""
    random, days = np.random.default_rng(0), [read(file) for file in records("daily_gb")]
    Path(folder, "gauges").mkdir()
    for number, (_, own) in enumerate(islice(product(range(6), days), 250)):
        flows = own["flow_m3s"] * random.lognormal(0, 0.1, len(own))
        flows.round(3).to_csv(folder / "gauges" / f"{number:03}.csv")
    run_tage("ingest", "gauges", "--db", "network.duckdb", folder=folder)
    seconds, memory = run_tage("check", "--all", "--db", "network.duckdb", folder=folder)
    verdict("tage check --all, 250 gauges of 45 years, with its report", seconds, "s", at_most=60)
    verdict("its peak memory", memory, "GB")


if __name__ == "__main__":
    logging.disable()
    with TemporaryDirectory() as scratch:
        for part in floods, analogues, seasons, planted_faults:
            with tage.Archive(Path(scratch, f"{part.__name__}.duckdb")) as opened:
                part(opened, Path(scratch))
        all_days(Path(scratch))
        network(Path(scratch))
