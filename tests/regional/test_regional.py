from dataclasses import replace

import numpy as np
import pytest

from support import rivers
from tage.core.errors import DataError
from tage.models import MODELS, Forcing
from tage.models.record import Record
from tage.regional.estimator import estimate_site
from tage.regional.network import Gauge, Network, Site
from tage.regional.transfer import middle_mean, transfer
from tage.regional.verification import verify_network

DAYS = rivers.weather("2000-01-01", "2003-12-31")
DATES = DAYS.index.to_numpy().astype("datetime64[D]")
WEATHER = Forcing(DAYS["precip_mm"].to_numpy(), DAYS["pet_mm"].to_numpy())


def gauge(number):
    """Its soil decides how slow it is, and its luck decides nothing."""
    random, model = np.random.default_rng(number), MODELS["gr4j"]
    soil, luck, north, east = random.random(4)
    parameters = np.array([250, 0, 20 * 30**soil, 2])
    flow = model.simulate(WEATHER, parameters).flow * random.lognormal(0, 0.05, len(DATES))
    record, traits = Record(f"G{number}", DATES, WEATHER, flow), {"soil": soil, "luck": luck}
    site = Site(record, model, 47 + north / 2, east / 2, 100, f"R{number}", traits)
    return Gauge.of(site, parameters)


def stream(flows=(), **changes):
    """One like gauge 99, with those of its flows multiplied by a factor, and its true flows."""
    site = gauge(99).site
    flow = np.full(len(DATES), np.nan)
    for day, factor in dict(flows).items():
        flow[day] = factor * site.record.flow[day]
    return replace(site, record=replace(site.record, basin="S", flow=flow), **changes)


@pytest.fixture(scope="module")
def learnt():
    network = Network([gauge(number) for number in range(24)])
    return network, verify_network(network, ["soil", "luck"])[0]


def test_only_the_descriptor_that_helps_is_used(learnt):
    assert learnt[1].traits == ["soil"]


def test_the_middle_half_ignores_a_wild_value():
    assert middle_mean(np.array([[1e6, 1, 3, -5]]), np.full(4, 0.25)) == pytest.approx([2])


def test_a_hidden_gauge_and_its_river_lend_nothing(learnt):
    own = transfer(learnt[0], replace(gauge(0).site, river="r1"), [])
    assert not {"G0", "G1"} & {lender.site.code for lender in own.donors + own.witnesses}


def test_a_gauge_on_the_same_river_helps_unless_it_only_shares_the_name(learnt):
    network, lessons = Network([*learnt[0].gauges, gauge(99)]), replace(learnt[1], traits=[])
    sites = stream(), stream(lat=gauge(99).site.lat + 0.3)
    near, far = (estimate_site(network, lessons, site) for site in sites)
    truth = gauge(99).site.record.flow
    errors = [np.abs(np.log(own.flows.flow / truth))[365:].mean() for own in (near, far)]
    assert far.prior.nested is None
    assert errors[0] < errors[1] / 2


def test_a_gauging_in_the_wrong_unit_is_left_out_but_a_dry_bed_is_not(learnt):
    sound = {500: 1, 580: 1, 600: 1, 950: 1}
    assert list(estimate_site(*learnt, stream(sound | {970: 1000})).bent.doubted) == [970]
    assert estimate_site(*learnt, stream(sound | {970: 0})).bent.gaugings == 5


def test_the_band_is_wider_far_from_the_donors(learnt):
    near, far = (estimate_site(*learnt, stream(lat=lat)).flows for lat in (47.25, 48.3))
    assert np.median(far.high / far.low) > np.median(near.high / near.low)


@pytest.mark.parametrize("count", [0, 5])
def test_too_few_gauges_cannot_be_verified(learnt, count):
    with pytest.raises(DataError, match="needs 6 gauges"):
        verify_network(Network(learnt[0].gauges[:count]), [])
