"""The estimate of one stream, from a network and what its verification taught."""

from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Integers
from tage.corrections.stuck import stuck_days
from tage.regional.band import Band, Flows
from tage.regional.gaugings import Bent, bend
from tage.regional.network import Network, Site
from tage.regional.transfer import Transfer, along_river, transfer

_FAR = 4  # times more or less than the neighbours suggest
_STRAY_SHARE, _RECENT_DAYS = 0.1, 60


@dataclass(frozen=True)
class Lessons:
    """The traits that help to choose donors, and the band."""

    traits: list[str]
    band: Band


@dataclass(frozen=True)
class Estimate:
    """Flows for each day of a site's record, and the two stages that led to them.

    The flows of the `stuck` days were left out. Those of the `outlying` days were used, although
    they lie far outside the band that the neighbours alone give.
    """

    flows: Flows
    prior: Transfer
    bent: Bent
    stuck: Integers
    outlying: Integers


def estimate_site(network: Network, lessons: Lessons, site: Site) -> Estimate:
    """Estimate a site. If it is one of the network's gauges, it is not its own donor."""
    prior = along_river(network, site, lessons.traits, transfer(network, site, lessons.traits))
    record, offset, count = site.record, prior.offset, len(prior.centre)
    unaided, low, high = lessons.band.around(
        bend(prior, np.full(count, np.nan)), offset, prior.distance_km
    )
    trusted = np.zeros(count, bool) if record.vouched is None else record.vouched
    release = np.zeros(count) if record.influence is None else record.influence.actual[1]
    stuck = stuck_days(record.gauged, unaided, release, trusted)
    flow = np.where(stuck, np.nan, record.flow)
    bent = bend(prior, flow)
    # Not left out, because a chalk stream truly lies out there.
    is_far = np.abs(np.log(np.maximum(flow, 0) + offset) - prior.centre) > np.log(_FAR)
    outlying = is_far & ((flow < low) | (flow > high))
    outlying[bent.doubted] = False
    if outlying.sum() < _STRAY_SHARE * bent.gaugings:  # old strays among many move nothing
        outlying[:-_RECENT_DAYS] = False
    flows = lessons.band.around(bent, offset, prior.distance_km)
    return Estimate(flows, prior, bent, np.flatnonzero(stuck), np.flatnonzero(outlying & ~trusted))
