"""The head model, against plain Python and cases worked on paper."""

from dataclasses import replace
from math import exp

import duckdb
import numpy as np
import pytest

from support.aquifers import PARAMETERS, aquifer
from tage.archive.functions import register_functions
from tage.calibration.heads import fit_heads
from tage.models import Forcing, Traces, Windows
from tage.models.head import HEAD

WELL = aquifer(10, pumped=True)


def plain_heads(forcing, parameters):
    p = dict(zip((own.name for own in HEAD.parameters), parameters, strict=True))

    def towards(level, inflow, days):
        return inflow + (level - inflow) * exp(-1 / days)

    def path(level, inflow, name):
        level = towards(level, inflow, p[name])
        return min(level, towards(level, p[f"{name}_brim"], p[name] / p[f"{name}_spill"]))

    pack, soil, dry, drawn = 0, 0.6 * p["soil"], 0, p["usual_pumping"]
    lagged = delayed = quick = slow = p["usual_recharge"]
    for rain, pet, temp, pumped in zip(*vars(forcing).values(), strict=True):
        snow = rain * np.clip((p["thaw"] + 2 - temp) / 4, 0, 1)
        melt = min(pack + snow, p["melt"] * max(temp - p["thaw"], 0))
        pack, water = pack + snow - melt, rain - snow + melt
        recharge, unmet, full = p["bypass"] * water, 0, soil / p["soil"]
        net = water - recharge - p["crop"] * pet
        if net > 0:
            soil, recharge = soil + net * (1 - full**2), recharge + net * full**2
        else:
            soil, unmet = soil + net * full * (2 - full), -net * (1 - full) ** 2
        lagged, delayed = (
            towards(lagged, recharge, p["lag"]),
            towards(delayed, recharge, p["delay"]),
        )
        quick, slow = path(quick, lagged, "quick"), path(slow, delayed, "slow")
        dry, drawn = towards(dry, unmet, p["quick"]), towards(drawn, pumped, p["draw"])
        lift = p["quick_gain"] * quick + p["slow_gain"] * slow
        yield p["base"] + lift - p["dry_gain"] * dry - p["pump_gain"] * drawn


def test_the_kernel_agrees_with_plain_python():
    run = HEAD.simulate(WELL.forcing, PARAMETERS)
    assert run.flow == pytest.approx(list(plain_heads(WELL.forcing, PARAMETERS)), abs=1e-7)
    assert run.stores.keys() == {"production", "snow", "quick", "slow"}
    assert run.snow.max() > 10


def test_steady_rain_and_pumping_give_the_head_worked_on_paper():
    days = np.ones(30_000)
    heads = HEAD.simulate(Forcing(0.8 * days, 0 * days, None, 500 * days), PARAMETERS).flow
    assert heads[-1] == pytest.approx(-12 + 0.8 * (0.4 + 1.5) - 0.002 * 500, abs=1e-6)


def test_a_forecast_resumes_the_run_with_the_pumping_of_the_last_three_years():
    pumping = WELL.forcing.pumping.copy()
    pumping[2001:2201] = np.mean([pumping[2001 - d : 2201 - d] for d in (365, 730, 1095)], axis=0)
    expected = HEAD.simulate(replace(WELL.forcing, pumping=pumping), PARAMETERS).flow[2001:2201]
    traces = Traces(WELL.forcing, np.array([2000]), np.array([2001]))
    means = HEAD.forecast(HEAD.simulate(WELL.forcing, PARAMETERS), traces, Windows(10, 10, 19))
    assert means[0] == pytest.approx(expected[10:].reshape(19, 10).mean(axis=1), abs=1e-5)


@pytest.mark.parametrize("every", [1, 30])
def test_a_fit_finds_the_pumping_and_simulates_later_years(every):
    heads = aquifer(10, every, pumped=True).flow
    heads[2900:] = np.nan
    run = HEAD.simulate(WELL.forcing, found := fit_heads(WELL.forcing, heads))
    assert np.std((run.flow - WELL.flow)[2900:]) < 0.25 * WELL.flow.std()
    assert found[18] == pytest.approx(0.002, rel=0.2)


def test_sql_gives_the_same_heads():
    register_functions(connection := duckdb.connect())
    query, forcing = "SELECT well_head(?, ?, ?, ?, ?)", WELL.forcing[:400]
    series = [own.tolist() for own in vars(forcing).values()]
    for given, own in (
        (series, forcing),
        ([*series[:2], [], []], Forcing(forcing.precip, forcing.pet)),
    ):
        heads = connection.execute(query, [*given, PARAMETERS.tolist()]).fetchone()[0]
        assert heads == pytest.approx(HEAD.simulate(own, PARAMETERS).flow)
    with pytest.raises(duckdb.Error, match="pumping must cover the same days"):
        connection.execute(query, [*series[:3], [1.0], PARAMETERS.tolist()])
