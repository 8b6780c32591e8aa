"""Hiding each gauge in turn, with those of its river, to learn how far estimates can be trusted."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.core.runner import for_each
from tage.regional.band import TRIAL_GAUGINGS, Band, misses_of
from tage.regional.estimator import Lessons
from tage.regional.gaugings import Bent, bend
from tage.regional.network import FARTHEST_KM, FEWEST_DONORS, Network, Site
from tage.regional.scores import Scores, scores_of
from tage.regional.traits import helpful_traits
from tage.regional.transfer import transfer

FEWEST_VERIFIED = FEWEST_DONORS + 1


class Trial(NamedTuple):
    """A hidden gauge's scores, when so many of its flows were given as gaugings."""

    basin: str
    gaugings: int
    distance_km: float
    scores: Scores


@dataclass(frozen=True)
class _Hidden:
    """A gauge's estimates without and with gaugings, and the flows that each is judged on."""

    code: str
    offset: float
    distance_km: float
    cases: list[tuple[Bent, Floats]]
    misses: Floats


def verify_network(network: Network, offered: Collection[str]) -> tuple[Lessons, list[Trial]]:
    """Choose among the `offered` traits, set the band, and score each gauge that has donors."""
    sites = []
    for gauge in network.gauges:
        with suppress(DataError):
            network.around(gauge.site)
            sites.append(gauge.site)
    if len(sites) < FEWEST_VERIFIED:
        raise DataError(
            f"Nothing can be estimated, as the method cannot be verified. That needs "
            f"{FEWEST_VERIFIED} gauges that each have {FEWEST_DONORS} more on other rivers within "
            f"{FARTHEST_KM} km. Of the {len(network.gauges)} usable gauges, {len(sites)} have. "
            "Ingest more, each with a position and four years of flows."
        )
    traits = helpful_traits(network, sites, offered)
    hidden = list(for_each(sites, lambda site: _hide(network, site, traits), read=list, size=100))
    band = Band.learnt([gauge.misses for gauge in hidden], [gauge.distance_km for gauge in hidden])
    trials = [
        Trial(gauge.code, count, km, scores_of(band.around(bent, gauge.offset, km), observed))
        for gauge in hidden
        for km in [gauge.distance_km]
        for count, (bent, observed) in zip((0, TRIAL_GAUGINGS), gauge.cases, strict=True)
    ]
    return Lessons(traits, band), trials


def _hide(network: Network, site: Site, traits: list[str]) -> _Hidden:
    prior, flow = transfer(network, site, traits), site.record.flow
    # Streams are gauged in the dry season, which is not summer everywhere.
    known = np.flatnonzero(~np.isnan(flow))
    drier = known[np.argsort(prior.centre[known])[: len(known) // 2]]
    given = np.zeros(len(flow), bool)
    random = np.random.default_rng(crc32(site.code.encode()))
    given[random.choice(drier, TRIAL_GAUGINGS, replace=False)] = True
    cases = [
        (bend(prior, np.full(len(flow), np.nan)), flow),
        (bend(prior, np.where(given, flow, np.nan)), np.where(given, np.nan, flow)),
    ]
    misses = np.stack([misses_of(bent, prior.offset, observed) for bent, observed in cases])
    return _Hidden(site.code, prior.offset, prior.distance_km, cases, misses)
