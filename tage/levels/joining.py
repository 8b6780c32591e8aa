"""Which members of several stations go together, so that a zone can be counted member by member.

Members with the same year's weather are paired first. That alone misjudges how the stations' errors
go together, so some of the pairs are then dealt again. Each station keeps all its members, and with
them its own chances.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tage.core.arrays import Floats, Integers
from tage.levels.chances import SOON

_FEWEST_SHARED = 40  # replayed forecasts, for two stations' correlation to count


def correlation_of(ranks: Floats) -> float | None:
    """The mean correlation between the stations of ranks [station, forecast], which may be NaN."""
    pairs = pd.DataFrame(ranks.T).corr(min_periods=_FEWEST_SHARED).to_numpy()
    pairs = pairs[np.triu_indices(len(ranks), 1)]
    return None if np.isnan(pairs).all() else float(np.nanmean(pairs))


def joined(
    members: Sequence[Floats], years: Sequence[Integers | None], correlation: float | None
) -> list[Integers]:
    """For each station, its member in each of the zone's members.

    `members` are [member, day ahead], and `years` those of their weather. The ranks of the
    stations' lowest values within 30 days are brought to that `correlation`, if one is known.
    """
    lows = [ensemble[:, :SOON].min(axis=1) for ensemble in members]
    if len(lows) == 1:
        return [np.arange(len(lows[0]))]
    model = max(range(len(lows)), key=lambda station: len(lows[station]))
    chosen = np.array(
        [_by_year(*station, lows[model], years[model]) for station in zip(lows, years, strict=True)]
    )
    ranks = np.array(
        [pd.Series(low[rows]).rank().to_numpy() for low, rows in zip(lows, chosen, strict=True)]
    )
    if correlation is None or (present := correlation_of(ranks)) is None:
        return [*chosen]
    # Members dealt at random have a correlation of 0, and those dealt from dry to wet one of 1.
    wanted, random = max(correlation, 0), np.random.default_rng(0)
    goal = 0 if wanted < present else 1
    share = 0 if present == wanted else (wanted - present) / (goal - present)
    dealt = random.permutation(chosen.shape[1])[: round(share * chosen.shape[1])]
    for picked, rank in zip(chosen, ranks, strict=True):
        picked[dealt] = picked[dealt[rank[dealt].argsort()] if goal else random.permutation(dealt)]
    return [*chosen]


def _by_year(
    lows: Floats, years: Integers | None, model_lows: Floats, model_years: Integers | None
) -> Integers:
    """A member for each of the model's: of the same year, or else of the same rank."""
    size = len(model_lows)
    pool = np.arange(size) * len(lows) // size  # a smaller ensemble repeats some members
    if years is None or model_years is None:  # generated weather has the same draws everywhere
        return pool
    waiting = defaultdict(list)
    for member, year in zip(pool[::-1].tolist(), years[pool[::-1]].tolist(), strict=True):
        waiting[year].append(member)
    chosen = np.array(
        [waiting[year].pop() if waiting[year] else -1 for year in model_years.tolist()]
    )
    vacant = np.flatnonzero(chosen < 0)
    left = np.array([member for queue in waiting.values() for member in queue], int)
    chosen[vacant[model_lows[vacant].argsort()]] = left[lows[left].argsort()]
    return chosen
