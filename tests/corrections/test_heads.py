"""A well's forecasts through the engine: their start, honesty, fallback and doubts."""

from dataclasses import replace

import numpy as np
import pytest

from support.aquifers import aquifer
from tage.calibration.split_sample import Period, split, whole_span
from tage.core.errors import DataError
from tage.engine.believing import FALLEN, RISEN, STUCK
from tage.engine.ensembles import daily_windows, issue_ensembles
from tage.engine.fit import judged, unbelieved
from tage.engine.references import crps
from tage.engine.replay import replayed
from tage.methods.lowflow.settings import preset_settings
from tage.methods.lowflow.wells import fallen_back, fit_well, reference_members, well_fit
from tage.models import Forcing
from tage.scenarios import Request
from tage.scenarios.replay import shifted_years

SETTINGS, WELL = preset_settings("best"), aquifer()
EARLY, LATE = split(WELL)
TODAY = 4900


def weather(dates):
    return shifted_years(Request(WELL.dates, WELL.forcing, dates, 183))


def members(record, fit, issues=(TODAY,), seed=0):
    year = issue_ensembles(record, fit, weather, np.array(issues), daily_windows(183), seed=seed)[
        -1
    ]
    return year.flows[0, -year.sizes[-1] :]


@pytest.fixture(scope="module")
def fit():
    return fit_well(WELL, EARLY)


@pytest.mark.parametrize("every", [1, 7, 30])
def test_the_band_holds_and_persistence_is_beaten_however_seldom_the_well_is_read(every):
    record, leads, held, gains = aquifer(every=every), np.array([30, 90]), [], []
    fits = [(fit_well(record, EARLY), np.arange(LATE.first, LATE.last - 90))]
    for year in (
        replayed(record, fits, weather, 183, seed=0) if every == 1 else _monthly(record, fits)
    ):
        issues = (year.issue_dates - record.dates[0]).astype(int)
        ours = np.split(year.flows[0][:, leads - 1], np.cumsum(year.sizes)[:-1])
        persistence = reference_members(record, issues, leads).persistence
        for issue, own, reference in zip(issues, ours, persistence, strict=True):
            truth, (low, high) = WELL.flow[issue + leads], np.quantile(own, [0.1, 0.9], axis=0)
            held.append((low < truth) & (truth < high))
            gains.append(crps(reference, truth) - crps(own, truth))
    assert 0.68 < np.mean(held) < 0.92
    assert np.mean(gains) > 0


def _monthly(record, fits):
    ((fit, days),) = fits
    return issue_ensembles(record, fit, weather, days[::29], daily_windows(183), seed=0)


def test_members_start_from_the_last_reading_and_widen_with_its_age(fit):
    fresh = members(WELL, fit)
    assert np.median(fresh[:, 0]) == pytest.approx(WELL.flow[TODAY], abs=0.03)
    for age in 40, 1000:
        old = members(WELL.without_flows(np.arange(len(WELL.dates)) > TODAY - age), fit)
        assert np.isfinite(old).all()
        assert old[:, 0].std() > 2 * fresh[:, 0].std()


def test_nothing_later_is_read_and_other_issues_do_not_matter(fit):
    days = np.arange(len(WELL.dates))
    hidden = WELL.without_flows(days > TODAY)
    assert np.array_equal(members(hidden, fit), members(WELL, fit, (TODAY - 7, TODAY)))
    outside = (days < EARLY.first) | (days > EARLY.last)
    again = fit_well(replace(WELL, flow=WELL.flow + 5 * outside), EARLY).models[0]
    stored = {name: np.array(values.tolist()) for name, values in again.coefficients.items()}
    assert all(values.ndim == 1 for values in stored.values())
    assert np.array_equal(members(WELL, well_fit(again.parameters, stored)), members(WELL, fit))


def test_the_datum_does_not_matter(fit):
    lifted = replace(WELL, flow=WELL.flow + 1700)
    ours = members(lifted, fit_well(lifted, EARLY)) - 1700
    assert np.sort(ours, axis=0) == pytest.approx(np.sort(members(WELL, fit), axis=0), abs=0.01)


def test_members_keep_their_weather(fit):
    assert np.corrcoef(members(WELL, fit)[:, 90], members(WELL, fit, seed=None)[:, 90])[0, 1] > 0.9


def test_a_model_that_stops_holding_falls_back_to_persistence(fit):
    assert not fallen_back(fit, 183).any()
    rain, half = WELL.forcing.precip.copy(), (EARLY.first + EARLY.last) // 2
    rain[half:] = 10 * rain[half:][::-1]
    misled = replace(WELL, forcing=Forcing(rain, WELL.forcing.pet))
    assert fallen_back(fit_well(misled, EARLY), 183).all()


def test_too_few_readings_are_refused():
    with pytest.raises(DataError, match="Well W has only 16 readings"):
        whole_span(aquifer(every=365))
    with pytest.raises(DataError, match="read too seldom"):
        fit_well(WELL.without_flows(np.arange(len(WELL.dates)) > 420), EARLY)
    with pytest.raises(DataError, match="head of well W is constant"):
        fit_well(replace(WELL, flow=0 * WELL.flow), Period(365, 3000))


def test_the_references_on_paper():
    record = aquifer(4)
    level = record.dates.astype("datetime64[Y]").astype(float) - 30  # 0 in 2000, and so on
    found = reference_members(replace(record, flow=level), np.array([400]), np.array([1]))
    assert found.years.tolist() == [2000, 2001, 2002, 2003]
    assert found.climatology.ravel() == pytest.approx([0, np.nan, 2, 3], nan_ok=True)
    assert found.persistence.ravel() == pytest.approx([1, np.nan, 1, 1], nan_ok=True)
    three = np.array([0, 1, np.nan, 3.0])
    assert crps(three, 1.0) == pytest.approx(1 - 6 / 9)
    assert crps(three, 1.0, fair=True) == pytest.approx(0)


def planted(offsets, record=WELL, today=TODAY):
    heads = record.flow[: today + 1].copy()
    heads[np.flatnonzero(~np.isnan(heads))[-len(offsets) :]] += offsets
    return replace(record[: today + 1], flow=heads)


@pytest.mark.parametrize(
    ("offsets", "aside", "doubt"),
    [
        ([2], [0], None),
        ([-2, 0], [0], None),
        ([2, 2, 0], [0, 1], None),
        ([-2, -3, -3, -1, 0, 0], [0, 1, 2, 3], None),
        ([2] * 10, [0], RISEN),
        ([-2] * 10, range(7), FALLEN),
        ([2] * 40, [0], None),
    ],
)
def test_spikes_and_pumping_tests_are_set_aside_and_steps_named(fit, offsets, aside, doubt):
    record, first = planted(offsets), TODAY + 1 - len(offsets)
    verdict = judged(record, fit.models[0])
    assert np.flatnonzero(verdict.set_aside[first:]).tolist() == list(aside)
    assert verdict.doubt == (doubt and (doubt, record.dates[first].item()))
    trusted = judged(replace(record, vouched=np.arange(TODAY + 1) >= first), fit.models[0])
    assert not trusted.set_aside[first:].any()
    assert trusted.doubt is None


def test_a_spike_does_not_move_the_forecast_and_true_rises_are_believed(fit):
    assert np.median(members(planted([5]), fit) - members(WELL, fit)) == pytest.approx(0, abs=0.03)
    assert not unbelieved(WELL, fit).any()


def test_a_rise_that_fails_to_come_is_no_fault(fit):
    record = WELL[: TODAY + 1]
    rain = record.forcing.precip + 150 * (np.arange(TODAY + 1) == TODAY - 3)
    verdict = judged(replace(record, forcing=replace(record.forcing, precip=rain)), fit.models[0])
    assert not verdict.set_aside.any()


def test_absurd_readings_do_not_shape_a_fit(fit):
    heads = WELL.flow.copy()
    heads[[1000, 2000, 2001]] = 9999
    spoilt = fit_well(replace(WELL, flow=heads), EARLY)
    assert np.abs(members(WELL, spoilt) - members(WELL, fit)).mean() < 0.05


def test_a_wrong_dip_is_set_aside_and_a_second_makes_a_step():
    record = aquifer(every=30)
    fitted = fit_well(record, EARLY).models[0]
    assert judged(planted([-3], record), fitted).set_aside[TODAY - 29 :].any()
    assert judged(planted([-3, -3], record), fitted).doubt.kind == FALLEN


def test_a_stuck_logger_is_named(fit):
    heads = WELL.flow[: TODAY + 1].copy()
    heads[-30:] = heads[-31]
    verdict = judged(replace(WELL[: TODAY + 1], flow=heads), fit.models[0])
    assert verdict.doubt == (STUCK, WELL.dates[TODAY - 29].item())
    assert verdict.stuck.sum() == 30
