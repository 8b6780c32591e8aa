"""Running a stream's own weather through the models of its neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.regional.network import YEAR, Gauge, Network, Site

_DONORS, _WITNESSES = 16, 20
_ERROR_SHARE = 0.85
_NESTED_SHARE = 0.7
_USUAL_SNOW = 0.25, 3.7  # CemaNeige's parameters, for a donor that was fitted without snow


@dataclass(frozen=True)
class Transfer:
    """What the network says of a stream, in ln(flow + `offset`).

    `members` [day, donor] are the donors' runs, and `centre` is the estimate. `witnesses` are the
    gauges whose flows of the day were read.
    """

    centre: Floats
    members: Floats
    offset: float
    donors: list[Gauge]
    weights: Floats
    distance_km: float
    witnesses: list[Gauge]
    nested: Gauge | None = None


def transfer(network: Network, site: Site, traits: Sequence[str]) -> Transfer:
    """The estimate from gauges on other rivers. The site's own flows are not read."""
    near, km = network.around(site)
    chosen, weights = choose(network, site, near, km, traits)
    donors = [network.gauges[index] for index in near[chosen]]
    members, offset = in_logs(runs(site, donors))
    witnesses = [network.gauges[index] for index in near[:_WITNESSES]]
    errors = np.stack(
        [witness.on(site.record.dates, witness.errors) for witness in witnesses], axis=1
    )
    closeness = _closeness(witnesses, km[:_WITNESSES])
    heard = ~np.isnan(errors) * closeness / closeness.sum()
    # On a day when few gauges report, one faulty gauge would have the whole say.
    trust = np.minimum(2 * heard.sum(axis=1), 1) * np.minimum((heard > 0).sum(axis=1) / 4, 1)
    shared_error = _ERROR_SHARE * trust * middle_mean(np.nan_to_num(errors), heard)
    centre = middle_mean(members, weights) + shared_error
    return Transfer(
        centre, members, offset, donors, weights, float(km[chosen] @ weights), witnesses
    )


def along_river(network: Network, site: Site, traits: Sequence[str], plain: Transfer) -> Transfer:
    """Add most of what the same method misses at a gauge upstream or downstream."""
    if (gauge := network.nested(site)) is None:
        return plain
    try:
        there = transfer(network, gauge.site, traits)
    except DataError:  # it lies just beyond the reach of the others
        return plain
    flow = np.log(gauge.simulated + there.offset) + np.nan_to_num(gauge.errors)
    missed = flow - there.centre
    shift = gauge.on(site.record.dates, missed)
    # Outside that gauge's record, take what is usually missed at such a flow.
    if (known := ~np.isnan(shift)).sum() < YEAR:
        return plain
    usual = np.polyval(np.polyfit(plain.centre[known], shift[known], 1), plain.centre)
    centre = plain.centre + _NESTED_SHARE * np.where(known, shift, usual)
    return replace(plain, centre=centre, nested=gauge)


def choose(
    network: Network, site: Site, near: Integers, km: Floats, traits: Sequence[str]
) -> tuple[Integers, Floats]:
    """The donors, as positions in `near`, and their weights."""
    weights = _closeness([network.gauges[index] for index in near], km)
    for name in traits:
        weights = weights / (1 + 4 * network.unlikeness(site, near, name))
    chosen = np.argsort(-weights, kind="stable")[:_DONORS]
    return chosen, weights[chosen] / weights[chosen].sum()


def runs(site: Site, donors: Sequence[Gauge]) -> Floats:
    """The site's flows [day, donor], under each donor's parameters."""
    (weather, warm_up), count = site.warmed_weather(), len(site.model.parameters)
    sets = np.stack([np.append(donor.parameters, _USUAL_SNOW)[:count] for donor in donors], axis=1)
    return site.model.simulate_sets(weather, sets)[warm_up:]


def in_logs(flows: Floats) -> tuple[Floats, float]:
    """Runs [day, donor] as logs, and the offset that keeps a dry day finite."""
    offset = max(float(np.median(flows.mean(axis=0))) / 100, 1e-6)
    return np.log(np.maximum(flows, 0) + offset), offset


def middle_mean(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of each row's middle half, which a few odd gauges cannot move."""
    order = np.argsort(values, axis=1)
    shares = np.take_along_axis(np.broadcast_to(weights, values.shape), order, 1).cumsum(axis=1)
    shares = (shares / np.maximum(shares[:, -1:], 1e-12)).clip(0.25, 0.75)
    kept = np.diff(shares, axis=1, prepend=0.25)
    return np.asarray(2 * (kept * np.take_along_axis(values, order, 1)).sum(axis=1))


def _closeness(gauges: Sequence[Gauge], km: Floats) -> Floats:
    misfits = np.maximum([gauge.misfit for gauge in gauges], 0.02)
    return np.asarray(1 / np.sqrt((km**2 + 4) * misfits))
