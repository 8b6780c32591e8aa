"""Forecasts of heads against persistence, and simulations against the 2022 challenge and Pastas.

python benchmarks/wells.py [design | confirm | all] [dipped] [challenge] [guard]

The method was chosen on every other well of `wells/`, which are the `design` ones.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from common import SHARED, best_seconds, read, records

from tage.calibration.heads import fit_heads
from tage.calibration.split_sample import split
from tage.engine.ensembles import daily_windows, issue_ensembles
from tage.engine.fit import judged, unbelieved
from tage.engine.references import crps
from tage.engine.replay import replayed
from tage.methods.lowflow.settings import preset_settings
from tage.methods.lowflow.weather import generated_weather
from tage.methods.lowflow.wells import WELL_DAYS, fallen_back, fit_well, reference_members
from tage.models import Forcing
from tage.models.head import HEAD
from tage.models.record import Record

SETTINGS = preset_settings("best")
LEADS = np.array([7, 30, 90, 180])


def wells(folder):
    return [file for file in records(folder) if file.suffix == ".gz"]


def record_of(file):
    """Days that a file leaves out get their calendar day's mean weather, and no head."""
    days = read(file).asfreq("D")
    weather = days.filter(["precip_mm", "pet_mm", "temp_c"])
    weather = weather.fillna(weather.groupby(days.index.day_of_year).transform("mean"))
    forcing = Forcing(*(weather[name].to_numpy() for name in weather))
    dates = days.index.to_numpy().astype("datetime64[D]")
    return Record(file.name.split(".")[0], dates, forcing, days.head_m.to_numpy()).as_well()


def crossed_fits(record):
    """Each half's days, with the fit on the other half."""
    halves = split(record)
    return [
        (fit_well(record, learnt), np.arange(tried.first, tried.last + 1))
        for learnt, tried in (halves, halves[::-1])
    ]


def cases(record, years, leads):
    """One row for each forecast and lead that has a reading, and five years for the references."""
    heads = np.append(record.flow, np.full(WELL_DAYS, np.nan))
    for year in years:
        issues = (year.issue_dates - record.dates[0]).astype(int)
        _, persistence, climatology = reference_members(record, issues, leads)
        forecasts = np.split(year.flows[0][:, leads - 1].astype(float), np.cumsum(year.sizes)[:-1])
        for issue, ours, persisted, usual in zip(
            issues, forecasts, persistence, climatology, strict=True
        ):
            observed = heads[issue + leads]
            low, high = np.quantile(ours, [0.1, 0.9], axis=0)
            scores = np.column_stack(
                [
                    leads,
                    *(
                        crps(own, observed, fair=fair)
                        for own in (ours, persisted)
                        for fair in (0, 1)
                    ),
                    crps(usual, observed),
                    (low <= observed) & (observed <= high),
                ]
            )
            yield from scores[np.count_nonzero(~np.isnan(persisted - observed), axis=0) >= 5]


def skills(rows, by):
    names = ["lead", "ours", "ours_fair", "persistence", "persistence_fair", "climatology", "held"]
    table = pd.DataFrame(rows, columns=names)
    mean = table.groupby(by(table.lead), observed=True).mean()
    return pd.DataFrame(
        {
            "skill": 1 - mean.ours / mean.persistence,
            "both fair": 1 - mean.ours_fair / mean.persistence_fair,
            "only persistence fair": 1 - mean.ours / mean.persistence_fair,
            "80 % band held": mean.held,
            "skill on climatology": 1 - mean.ours / mean.climatology,
            "persistence on climatology": 1 - mean.persistence / mean.climatology,
        }
    )


def forecasts(files):
    tables, seconds = {}, []
    for record in map(record_of, files):
        start = time.perf_counter()
        fits = crossed_fits(record)
        fitted = time.perf_counter()
        weather = generated_weather(record, SETTINGS, WELL_DAYS)
        years = list(replayed(record, fits, weather, WELL_DAYS, seed=0))
        seconds.append(((fitted - start) / 2, time.perf_counter() - fitted))
        table = skills(list(cases(record, years, LEADS)), lambda lead: lead.astype(int))
        table["fell back"] = np.mean([fallen_back(fit, WELL_DAYS)[LEADS - 1] for fit, _ in fits], 0)
        tables[record.basin] = table
    table = pd.concat(tables, names=["well"])
    print(table[["skill", "80 % band held", "fell back"]].unstack().round(2).to_string())
    design = table.index.get_level_values("well").isin(
        [file.name.split(".")[0] for file in wells("wells")[::2]]
    )
    for name, own in ("design", table[design]), ("confirm", table[~design]), ("all", table):
        if 0 < len(own) < len(table) or (name == "all"):
            medians = own.groupby("lead").median()
            medians["fell back"] = own["fell back"].groupby("lead").mean()
            medians["wells with skill"] = (own.skill > 0).groupby("lead").sum()
            print(f"\nMedians of {len(own) // len(LEADS)} wells ({name})")
            print(medians.T.round(3).to_string())
    print("\nMedian seconds: {:.1f} a fit, {:.1f} a replay".format(*np.median(seconds, axis=0)))


def dipped():
    """Forecasts every 10 days, from a reading of any age, scored on the days of later readings."""
    for record in map(record_of, wells("wells_dipped")):
        fits, windows = crossed_fits(record), daily_windows(WELL_DAYS)
        weather = generated_weather(record, SETTINGS, WELL_DAYS)
        years = [
            year
            for fit, days in fits
            for year in issue_ensembles(record, fit, weather, days[::10], windows, seed=0)
        ]
        rows = list(cases(record, years, np.arange(1, WELL_DAYS + 1)))
        table = skills(rows, lambda lead: pd.cut(lead, [0, 14, 60, 120, WELL_DAYS]))
        print(f"\n{record.basin}\n{table.T.round(2).to_string()}")


def nse(simulated, observed):
    return 1 - np.nanmean((simulated - observed) ** 2) / np.nanvar(observed)


def pastas_runs(days):
    """Pastas's usual structures, with and without a noise model: each one's heads and seconds."""
    import pastas as ps

    ps.set_log_level("CRITICAL")
    rain, pet, heads = days.precip_mm, days.pet_mm, days.head_m[days.period != "test"].dropna()

    def recharge(response, law, **more):
        return lambda ml: ps.RechargeModel(ml, rain, pet, response(), recharge=law(), **more)

    def snowy():
        return ps.rch.FlexModel(snow=True, gw_uptake=True)

    structures = {
        "linear": recharge(ps.Gamma, ps.rch.Linear),
        "flex": recharge(ps.Gamma, ps.rch.FlexModel),
        "flex, snow": recharge(ps.Gamma, snowy, temp=days.temp_c),
        "flex, snow, two paths": recharge(ps.DoubleExponential, snowy, temp=days.temp_c),
        "tarso": lambda ml: ps.TarsoModel(ml, rain, pet, oseries=heads),
    }
    for name, add in structures.items():
        for river in [False, True][: 1 + ("river_stage_m" in days)]:
            if river and name == "tarso":  # it takes no other stress
                continue
            start, model = time.perf_counter(), ps.Model(heads)
            add(model)
            if river:
                stage = days.river_stage_m.interpolate()
                ps.StressModel(model, stage, ps.Exponential(), "river", settings="waterlevel")
            for noise in False, True:
                if noise:
                    ps.ArNoiseModel(model)
                model.solve(report=False, initial=not noise)
                seconds = time.perf_counter() - start
                simulated = model.simulate(tmin=heads.index[0], tmax=days.index[-1])
                label = name + ", river" * river + ", noise" * noise
                yield label, simulated.reindex(days.index).to_numpy(), seconds


def challenge():
    teams = pd.read_csv(SHARED / "data/wells_challenge/scores_test_period.csv").groupby("well").nse
    warnings.simplefilter("ignore")
    for place, file in enumerate(wells("wells_challenge")):
        record, days = record_of(file), read(file).asfreq("D")
        test = np.where(days.period == "test", record.flow, np.nan)
        training = np.where(days.period == "test", np.nan, record.flow)
        simulated = HEAD.simulate(record.forcing, fit_heads(record.forcing, training)).flow
        seconds = best_seconds(lambda: fit_heads(record.forcing, training), 3)  # noqa: B023
        own = teams.get_group(record.basin)
        print(
            f"\n{record.basin}: NSE {nse(simulated, test):.3f} in {seconds:.2f} s. "
            f"Median team {own.median():.3f}, best team {own.max():.3f}"
        )
        if not place:
            list(pastas_runs(days))  # so that its compilation is not timed either
        runs = pd.DataFrame(
            [(name, nse(s, training), nse(s, test), took) for name, s, took in pastas_runs(days)],
            columns=["Pastas", "training", "test", "seconds"],
        )
        print(runs.round(3).to_string(index=False))


def guard():
    """How often true readings are doubted, and how often planted faults are."""
    rows = []
    for record in map(record_of, wells("wells")):
        fit, days = crossed_fits(record)[0]
        whole = pd.Series(record.flow).notna().rolling(10).sum().to_numpy() == 10
        days, size = days[whole[days]], np.nanstd(record.flow)
        rises = days[np.argsort(record.flow[days - 3] - record.flow[days])[: len(days) // 100]]

        def doubted(ends, offset=0.0, lasting=1, record=record, fit=fit):
            found = []
            for end in ends[:: len(ends) // 30]:
                heads = record.flow[: end + 1].copy()
                heads[-lasting:] += offset
                verdict = judged(replace(record[: end + 1], flow=heads), fit.models[0])
                found.append(verdict.set_aside[-1] or verdict.doubt is not None)
            return np.mean(found)

        rows.append(
            {
                "true readings set aside": unbelieved(record, fit)[days].mean(),
                "true days doubted": doubted(days),
                "sharpest 1 % of true rises doubted": doubted(rises),
                "spike of +1 sd": doubted(days, size),
                "spike of +3 sd": doubted(days, 3 * size),
                "3 days at -1 sd": doubted(days, -size, 3),
                "3 days at -3 sd": doubted(days, -3 * size, 3),
                "step of +2 sd, 9 days old": doubted(days, 2 * size, 9),
                "step of -2 sd, 9 days old": doubted(days, -2 * size, 9),
            }
        )
    print(pd.DataFrame(rows).agg(["median", "mean"]).T.round(3).to_string())


if __name__ == "__main__":
    parts = {
        "design": lambda: forecasts(wells("wells")[::2]),
        "confirm": lambda: forecasts(wells("wells")[1::2]),
        "all": lambda: forecasts(wells("wells")),
        "dipped": dipped,
        "challenge": challenge,
        "guard": guard,
    }
    for part in sys.argv[1:] or ["all", "dipped", "challenge", "guard"]:
        parts[part]()
