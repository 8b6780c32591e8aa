"""Values that each cover an interval of time, and the days that they add up to."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tage.core.arrays import Dates, Floats

HOUR, DAY = np.timedelta64(3600, "s"), np.timedelta64(86_400, "s")
NOISE_MM = 0.5  # how far packing and interpolation may take rain below zero, or a total back

_SECOND = np.timedelta64(1, "s")
_SLIGHT_SHARE = 0.1


@dataclass(frozen=True)
class Steps:
    """Values [..., step], each from its start to its end, in the order of their ends.

    They are amounts if `are_amounts`, and otherwise means, such as a temperature or a rate a day.
    """

    starts: Dates
    ends: Dates
    values: Floats
    are_amounts: bool

    @property
    def lengths(self) -> NDArray[np.timedelta64]:
        """How long each step lasts."""
        return np.asarray(self.ends - self.starts)

    @property
    def days(self) -> Dates:
        """The day that holds most of each step. From noon to noon, that is the first."""
        return np.asarray(self.starts + self.lengths // 2 - _SECOND, "datetime64[D]")

    def only(self, kept: NDArray[np.bool_]) -> "Steps":
        """Some of the steps."""
        return Steps(self.starts[kept], self.ends[kept], self.values[..., kept], self.are_amounts)

    def apart(self, *, never_fall: bool) -> "Steps":
        """Turn running totals, which share their start, into the amount of each step.

        With `never_fall`, a slight dip counts as no change, and a deep one as a gap.
        """
        follows = np.append(False, self.starts[1:] == self.starts[:-1])
        if not self.are_amounts or not follows.any():
            return self
        totals = self.values
        if never_fall:
            peaks = peaks_of(totals, self.starts)
            totals = np.where(falls_deeply(totals, peaks), np.nan, peaks)
        return replace(
            self,
            starts=np.where(follows, np.roll(self.ends, 1), self.starts),
            values=np.where(follows, totals - np.roll(totals, 1, axis=-1), totals),
        )

    def on_the_clock(self) -> "Steps":
        """Move steps that never meet midnight, such as hours stamped 00:30, to where they do."""
        if not len(self.ends) or (length := self.lengths[0]) >= DAY or DAY % length:
            return self
        past = (self.ends[0] - self.ends[0].astype("datetime64[D]")) % length
        if not past or (self.ends == self.ends.astype("datetime64[D]")).any():
            return self
        return replace(self, starts=self.starts + length - past, ends=self.ends + length - past)

    def shares(self) -> Floats:
        """What each step adds to its day's value. NaN for one that is not within a day."""
        first, last = (
            times.astype("datetime64[D]") for times in (self.starts, self.ends - _SECOND)
        )
        fits = np.where((self.lengths == DAY) | (first == last), 1.0, np.nan)
        return np.asarray(self.values * fits * (1 if self.are_amounts else self.lengths / DAY))

    def whole_days(self) -> tuple[Dates, Floats]:
        """The days that the steps touch, and their values: NaN for one not wholly covered."""
        days, firsts = np.unique(self.days, return_index=True)
        if not len(days):
            return days, self.values
        shares = self.shares()
        known = ~np.isnan(shares)
        seconds = np.add.reduceat(known * (self.lengths // _SECOND), firsts, axis=-1)
        totals = np.add.reduceat(np.where(known, shares, 0), firsts, axis=-1)
        return days, np.where(seconds == DAY // _SECOND, totals, np.nan)


def peaks_of(totals: Floats, starts: Dates) -> Floats:
    """The highest value so far among those that share a start. A gap stays one."""
    if starts[0] == starts[-1]:  # several times faster, which counts in a file of many runs
        return np.where(np.isnan(totals), np.nan, np.fmax.accumulate(totals, axis=-1))
    rows = pd.DataFrame(totals.reshape(-1, len(starts)).T)
    return np.asarray(rows.groupby(starts).cummax().to_numpy().T.reshape(totals.shape))


def falls_deeply(totals: Floats, peaks: Floats) -> NDArray[np.bool_]:
    """Where a total is further under its peak than packing or a small fault would take it."""
    return np.asarray(peaks - totals > np.maximum(NOISE_MM, _SLIGHT_SHARE * peaks))
