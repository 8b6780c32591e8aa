"""Joining the hours of a day that come in different files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.core.gaps import name_gaps
from tage.loaders import Reading

_KEYS = ["date", "variable"]
_NAMES = {"precip_mm": "rain", "pet_mm": "PET", "temp_c": "temperature"}


class DayParts:
    """The table `day_part`, with what the present command has added to it.

    A day's parts stay once it is whole, so that either of its files can be loaded again.
    """

    def __init__(self, archive: Archive | None) -> None:
        self._archive = archive
        self._known: dict[str, pd.DataFrame] = {}
        self._lacking = defaultdict[str, set[tuple[pd.Timestamp, str]]](set)

    def joined(self, reading: Reading) -> Reading:
        """Add the days that the reading's parts complete. Its parts become all of its basin's."""
        if (parts := reading.parts) is None:
            return reading
        stored = self._of(reading.basin.basin, parts)
        every = pd.concat([stored, parts]).drop_duplicates(["variable", "end_time"], keep="last")
        every = every.sort_values(["variable", "end_time"], ignore_index=True)
        days = reading.days
        if len(whole := _whole(every[_keys(every).isin(_keys(parts))])):
            days = days.combine_first(whole.unstack()).assign(line=0).rename_axis(columns=None)
        return replace(reading, days=days, parts=every)

    def accept(self, given: Reading, joined: Reading) -> None:
        """Remember the parts of a reading that was merged."""
        code, days = given.basin.basin, joined.days
        if given.parts is not None and joined.parts is not None:
            self._known[code] = joined.parts
            self._lacking[code].update(_keys(given.parts))
        if code in self._lacking and not given.hourly:
            self._lacking[code] = {
                (day, name)
                for day, name in self._lacking[code]
                if name not in days or pd.isna(days[name].get(day))
            }

    def write(self, archive: Archive, readings: Iterable[Reading]) -> None:
        """Store the parts of the basins of these readings."""
        for code in {reading.basin.basin for reading in readings if reading.parts is not None}:
            archive.execute("DELETE FROM day_part WHERE basin = $code", code=code)
            if len(parts := self._known[code]):
                rows = pa.Table.from_pandas(parts, preserve_index=False)
                archive.append("day_part", rows, basin=code)

    def warnings(self) -> Iterator[str]:
        """Name the days that this command has left incomplete."""
        for code, lacking in self._lacking.items():
            if lacking:
                days = np.unique(np.array([day for day, _ in lacking], "datetime64[D]"))
                names = " and ".join(sorted({_NAMES[name] for _, name in lacking}))
                yield (
                    f"Basin {code}: only some hours of {names} are given for {name_gaps(days)}. "
                    "Such a day is stored once another file brings the rest."
                )

    def _of(self, code: str, like: pd.DataFrame) -> pd.DataFrame:
        if code in self._known or self._archive is None:
            return self._known.get(code, like[:0])
        query = "SELECT * EXCLUDE (basin) FROM day_part WHERE basin = $code"
        return self._archive.query(query, code=code).astype(like.dtypes)


def _keys(parts: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(parts[_KEYS])


def _whole(parts: pd.DataFrame) -> "pd.Series[float]":
    """The value of each day and variable whose parts follow each other for 24 hours.

    A part that is itself a total of the whole day stands for the others, once there are any.
    """
    is_total = parts["end_time"] - parts["start_time"] == pd.Timedelta(days=1)
    is_closed = _keys(parts).isin(_keys(parts[is_total]))
    parts = parts[~is_closed | (is_total & parts.duplicated(_KEYS, keep=False))]
    due = parts.groupby(_KEYS)["end_time"].shift().fillna(parts["date"])
    by_day = parts.assign(follows=parts["start_time"] == due).groupby(_KEYS)
    lasts = by_day["end_time"].max() - by_day["date"].first()
    values = by_day["share"].sum()[by_day["follows"].all() & (lasts == pd.Timedelta(days=1))]
    is_rain = values.index.get_level_values("variable") == "precip_mm"
    return values.mask(is_rain & (values < 0), 0).round(4)
