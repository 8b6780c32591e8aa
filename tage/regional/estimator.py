"""The estimate of one stream, from a network and what its verification taught."""

from dataclasses import dataclass

from tage.regional.band import Band, Flows
from tage.regional.gaugings import Bent, bend
from tage.regional.network import Network, Site
from tage.regional.transfer import Transfer, along_river, transfer


@dataclass(frozen=True)
class Lessons:
    """The traits that help to choose donors, and the band."""

    traits: list[str]
    band: Band


@dataclass(frozen=True)
class Estimate:
    """Flows for each day of a site's record, and the two stages that led to them."""

    flows: Flows
    prior: Transfer
    bent: Bent


def estimate_site(network: Network, lessons: Lessons, site: Site) -> Estimate:
    """Estimate a site. If it is one of the network's gauges, it is not its own donor."""
    prior = along_river(network, site, lessons.traits, transfer(network, site, lessons.traits))
    bent = bend(prior, site.record.flow)
    return Estimate(lessons.band.around(bent, prior.offset, prior.distance_km), prior, bent)
