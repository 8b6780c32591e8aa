"""Finding which descriptors help to choose donors, by trying each on the network's own gauges."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from tage.core.arrays import Floats, Integers
from tage.core.runner import for_each
from tage.regional.network import Network, Site
from tage.regional.transfer import choose, in_logs, middle_mean, runs

_SAMPLED_DAYS = 365
_MOST_TRAITS = 3
_FEWEST_GAUGES = 10
_SURE = 2.5  # standard errors: a table of many columns has some that help by chance


@dataclass(frozen=True)
class _Trial:
    """A hidden gauge, and the runs of all its candidate donors on a sample of its days."""

    site: Site
    near: Integers
    km: Floats
    flows: Floats
    observed: Floats

    def loss(self, network: Network, traits: Sequence[str]) -> float:
        chosen, weights = choose(network, self.site, self.near, self.km, traits)
        members, offset = in_logs(self.flows[:, chosen])
        errors = middle_mean(members, weights) - np.log(self.observed + offset)
        return float(np.log(np.mean(errors**2) + 1e-6))


def helpful_traits(network: Network, sites: Sequence[Site], offered: Collection[str]) -> list[str]:
    """The traits that lower the errors at those gauges beyond doubt, the most helpful first."""

    def trial(site: Site) -> _Trial:
        near, km = network.around(site)
        days = np.flatnonzero(site.record.flow >= 0)
        days = days[np.linspace(0, len(days) - 1, _SAMPLED_DAYS).astype(int)]
        flows = runs(site, [network.gauges[index] for index in near])[days]
        return _Trial(site, near, km, flows, site.record.flow[days])

    left = [
        name for name in sorted(offered) if sum(name in s.traits for s in sites) >= _FEWEST_GAUGES
    ]
    trials = list(for_each(sites, trial, read=list, size=100)) if left else []
    kept: list[str] = []
    losses = np.array([trial.loss(network, kept) for trial in trials])
    while left and len(kept) < _MOST_TRAITS:
        tried = {n: np.array([trial.loss(network, [*kept, n]) for trial in trials]) for n in left}
        sure = [name for name in left if _is_sure(losses - tried[name])]
        if not sure:
            break
        kept.append(min(sure, key=lambda name: tried[name].mean()))
        losses, left = tried[kept[-1]], [name for name in left if name != kept[-1]]
    return kept


def _is_sure(gains: Floats) -> bool:
    return bool(gains.mean() > 0.01 + _SURE * gains.std(ddof=1) / np.sqrt(len(gains)))
