"""How well `tage estimate` does on basins whose flows it is not shown.

    python benchmarks/ungauged.py [FOLDER]

Each basin is estimated without its own flows or those of its river. The band and the choice of
descriptors are learnt on a network that lacks the fifth of the rivers that the basin belongs to,
so they are judged out of sample too. The times are processor seconds.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from common import SHARED, records, verdict

import tage
from tage.archive.records import read_record
from tage.calibration.split_sample import whole_span
from tage.core.errors import DataError
from tage.methods.lowflow.estimates.storing import store_estimates
from tage.methods.lowflow.estimates.survey import survey
from tage.methods.lowflow.experiments import find_experiment
from tage.methods.lowflow.modelling import choose_snow, models_of
from tage.regional.estimator import estimate_site
from tage.regional.network import Network, Site
from tage.regional.scores import scores_of
from tage.regional.verification import verify_network

FOLDS = 5
SOIL = ["soil_baseflow_index", "bfihost19"]  # the tables' other numbers come from the records
NONE, NO_SOIL, FIVE, YEAR = "no gauging", "no gauging, no soil index", "5 gaugings", "1 year"
NESTED, NOT_NESTED = "with a gauge on its river", "the same, without that gauge"


class Quiet(tage.Monitor):
    def warn(self, message):
        if message.startswith("Not used"):
            print(message)


def seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def load(archive, folder):
    table = pd.read_csv(SHARED / "data" / folder / "basins.csv", dtype={"code": str})
    table = table.filter(["code", "name", "river", "area_km2", "lat", "lon", *SOIL])
    long_table = SHARED / "data" / folder / "records.parquet"
    files = long_table if long_table.exists() else records(folder)
    tage.ingest(archive, files, basins=table, monitor=Quiet())
    return table.set_index("code")


def sites_of(archive, table, settings):
    """Every basin is judged, with all its flows, even if it is too doubtful to be a donor."""
    for code, row in table.iterrows():
        record = read_record(archive, code)
        snow = choose_snow(record, settings).on
        model = models_of(record, whole_span(record), settings, snow=snow)[0]
        place = row["lat"], row["lon"], row["area_km2"], row.get("river", code)
        yield Site(record, model, *place, row.filter(SOIL).dropna().to_dict())


def shown_days(site, random):
    """By case, the days whose flows the estimate may see."""
    known = np.flatnonzero(~np.isnan(site.record.flow))
    months = pd.DatetimeIndex(site.record.dates[known]).month
    start = random.integers(len(known) - 365)
    return {
        NONE: known[:0],
        NO_SOIL: known[:0],
        FIVE: random.choice(known[(months >= 6) & (months <= 9)], 5, replace=False),
        YEAR: known[start : start + 365],
    }


def hidden_trials(sites, donors):
    """Yield each site, case, estimate and scores. The days that were shown are not scored."""
    random, whole = np.random.default_rng(0), Network(donors)
    rivers = sorted({site.river for site in sites})
    for fold in np.array_split(random.permutation(rivers), FOLDS):
        others = Network([own for own in donors if (own.site.river or own.site.code) not in fold])
        lessons, _ = verify_network(others, others.traits)
        plain, _ = verify_network(others, others.traits.keys() - SOIL)
        print(f"Descriptors chosen: {lessons.traits}, and without the soil index {plain.traits}")
        for site in (site for site in sites if site.river in fold):
            apart = [own for own in donors if (own.site.river or own.site.code) != site.river]
            network, flow = Network(apart), site.record.flow
            cases = [(case, network, days) for case, days in shown_days(site, random).items()]
            if whole.nested(site):
                all_but_it = Network([own for own in donors if own.site.code != site.code])
                cases += [(NESTED, all_but_it, []), (NOT_NESTED, network, [])]
            for case, around, days in cases:
                shown = np.isin(np.arange(len(flow)), days)
                blind = replace(site, record=site.record.without_flows(~shown))
                try:
                    own = estimate_site(around, plain if case == NO_SOIL else lessons, blind)
                except DataError as refusal:
                    print(refusal)
                    break
                observed = np.where(shown, np.nan, flow)
                said_low = own.flows.flow <= np.quantile(own.flows.flow, 0.2)
                held = (own.flows.low <= observed) & (observed <= own.flows.high)
                row = scores_of(own.flows, observed)._asdict() | {
                    "said_low_coverage": held[said_low & ~np.isnan(observed)].mean(),
                    "low_end": np.median((own.flows.low / own.flows.flow.clip(1e-9))[said_low]),
                    "high_end": np.median((own.flows.high / own.flows.flow.clip(1e-9))[said_low]),
                }
                yield blind, case, own, row


def qmna5_held(archive, experiment, made):
    store_estimates(archive, experiment, made)
    return archive.column(
        """
        SELECT avg(CAST(seen.qmna5_mm BETWEEN low_mm AND high_mm AS DOUBLE))
        FROM estimated_qmna5 JOIN low_flow_statistic AS seen USING (basin)
        WHERE seen.qmna5_mm IS NOT NULL
        """
    )[0]


def show_worst(archive, scores, table):
    facts = archive.query(
        """
        SELECT basin, baseflow_index, mean_mm / rain AS runoff_ratio FROM low_flow_statistic
        JOIN (SELECT basin, avg(precip_mm) AS rain FROM observation GROUP BY ALL) USING (basin)
        """
    ).set_index("basin")
    own = scores[["nse_log", "low_coverage"]].join([facts, table.filter(["name", "area_km2"])])
    worst = own.nsmallest(round(len(own) / 10), "nse_log")
    print("\nThe worst tenth, with no gauging:", worst.round(2).to_string(), sep="\n")
    groups = own.drop(columns="name").groupby(own.index.isin(worst.index)).median()
    print(groups.rename({True: "worst tenth", False: "the others"}).round(2).to_string(), "\n")


def measure(archive, folder):
    table = load(archive, folder)
    tage.calibrate(archive, basins=table.index[0], experiment="compiling", monitor=Quiet())
    calibrating = seconds(lambda: tage.calibrate(archive, experiment="best", monitor=Quiet()))
    first = seconds(lambda: tage.estimate(archive, monitor=Quiet()))
    again = seconds(lambda: tage.estimate(archive, monitor=Quiet()))
    experiment = find_experiment(archive, "best")
    donors = survey(archive, experiment, Quiet()).donors
    half, whole = (
        seconds(lambda own=own: verify_network(own, own.traits)) / len(own.gauges)
        for own in (Network(donors[::2]), Network(donors))
    )
    print(
        f"Processor seconds: calibrate {calibrating:.0f}, estimate {first:.0f}, again {again:.0f}"
    )
    verdict("Verifying alone", whole * len(donors), "s")
    verdict("Fitting the donors and verifying, over calibrating", first / calibrating, at_most=3)
    verdict("Time per gauge, over that in half the network", whole / half, at_most=1.3)

    rows, made = [], {NONE: [], FIVE: []}
    for site, case, own, row in hidden_trials(
        [*sites_of(archive, table, experiment.settings)], donors
    ):
        rows.append({"case": case, "basin": site.code, **row})
        made.get(case, []).append((site, own))
    scores = pd.DataFrame(rows).set_index(["case", "basin"]).sort_index()
    cases = scores.groupby("case")
    coverages = ["coverage", "low_coverage", "said_low_coverage"]
    summary = cases.median().assign(**cases[coverages].mean(), basins=cases.size())
    summary["under_half"] = (scores["low_coverage"] < 0.5).groupby("case").mean()
    print("\nMedians, but means for the coverages:", summary.round(3).T.to_string(), sep="\n")
    show_worst(archive, scores.loc[NONE], table)
    for case in NONE, NO_SOIL:
        verdict(f"NSE of logs, {case}", summary.loc[case, "nse_log"], at_least=0.8)
        verdict(f"CSI, {case}", summary.loc[case, "csi"], at_least=0.68)
    verdict(f"NSE of logs, {FIVE}", summary.loc[FIVE, "nse_log"], at_least=0.88)
    for case, own in made.items():
        held = 100 * summary.loc[case, "low_coverage"]
        verdict(f"Low flows in the band, {case}", held, "%", at_least=75, at_most=85)
        verdict(f"QMNA5 in its interval, {case}", 100 * qmna5_held(archive, experiment, own), "%")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        tage.Archive(Path(scratch, "tage.duckdb"), create=True) as opened,
    ):
        measure(opened, sys.argv[1] if len(sys.argv) > 1 else "dense_gb")
