"""The gauges of a region, and how near and how alike each is to a stream."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.core.errors import DataError
from tage.models import Forcing, Model
from tage.models.record import Record

FEWEST_DONORS, FARTHEST_KM = 5, 150
YEAR = 365
MEAN_RAIN, AREA = "mean rain", "area"

_CANDIDATES = 64
_EARTH_KM = 6371
_LONGEST_ERROR = 1.5  # in logs: beyond it, a day's error is the gauge's and not the region's


@dataclass(frozen=True)
class Site:
    """A place on a river. Its `record` has the weather, and whatever flows are believed.

    `model` is the one that the whole network uses, with snow if this basin has any.
    """

    record: Record
    model: Model
    lat: float
    lon: float
    area_km2: float | None = None
    river: str | None = None
    descriptors: Mapping[str, float] = field(default_factory=dict)

    @property
    def code(self) -> str:
        """The basin's code."""
        return self.record.basin

    def warmed_weather(self) -> tuple[Forcing, int]:
        """Its weather behind a copy of its first years, and the length of that warm-up.

        So no day is lost. The stores start a little wrong, but the donors' errors show by how much.
        """
        if (days := len(self.record.dates)) < YEAR:
            raise DataError(
                f"Basin {self.code} has {days} days of weather, and an estimate needs a year. "
                "Ingest its earlier weather."
            )
        warm_up = YEAR * min(days // YEAR, 3)
        return self.record.forcing[np.append(np.arange(warm_up), np.arange(days))], warm_up

    @cached_property
    def traits(self) -> dict[str, float]:
        """Its descriptors, with those that every basin has."""
        area = {} if self.area_km2 is None else {AREA: self.area_km2}
        return {MEAN_RAIN: float(self.record.forcing.precip.mean()), **area, **self.descriptors}


@dataclass(frozen=True)
class Gauge:
    """A site with a fitted model. `errors` are ln(observed / `simulated`), NaN where unknown."""

    site: Site
    parameters: Floats
    simulated: Floats
    errors: Floats
    misfit: float  # 1 − NSE of logs

    @classmethod
    def of(cls, site: Site, parameters: Floats) -> "Gauge":
        """Run the site's model with its own parameters."""
        weather, warm_up = site.warmed_weather()
        simulated = site.model.simulate(weather, parameters).flow[warm_up:].copy()
        offset = np.nanmean(site.record.flow) / 100
        observed = np.log(np.maximum(site.record.flow, 0) + offset)
        errors = observed - np.log(simulated + offset)
        misfit = float(np.nanmean(errors**2) / np.nanvar(observed))
        return cls(
            site, parameters, simulated, errors.clip(-_LONGEST_ERROR, _LONGEST_ERROR), misfit
        )

    def on(self, dates: Dates, series: Floats) -> Floats:
        """One of its daily series on other dates, with NaN outside its record."""
        days = (dates - self.site.record.dates[0]).astype(int)
        return np.where((days >= 0) & (days < len(series)), series.take(days, mode="clip"), np.nan)


class Network:
    """The gauges that may lend their parameters and their errors."""

    def __init__(self, gauges: Sequence[Gauge]) -> None:
        self.gauges = list(gauges)
        sites = [gauge.site for gauge in gauges]
        self._lat, self._lon = np.radians([[s.lat for s in sites], [s.lon for s in sites]])
        self._codes = np.array([site.code for site in sites], object)
        self._rivers = np.array([_river(site) for site in sites], object)
        names = sorted({name for site in sites for name in site.traits})
        self.traits = {
            name: np.array([site.traits.get(name, np.nan) for site in sites]) for name in names
        }
        self._sorted = {
            name: np.sort(values[~np.isnan(values)]) for name, values in self.traits.items()
        }

    def distances(self, site: Site) -> Floats:
        """Kilometres from the site to each gauge."""
        lat, lon = np.radians([site.lat, site.lon])
        across = np.cos(lat) * np.cos(self._lat) * np.sin((self._lon - lon) / 2) ** 2
        half_chord = np.sqrt(np.sin((self._lat - lat) / 2) ** 2 + across)
        return np.asarray(2 * _EARTH_KM * np.arcsin(half_chord.clip(0, 1)))

    def around(self, site: Site) -> tuple[Integers, Floats]:
        """The nearest gauges on other rivers, nearest first, and their distances."""
        km = self.distances(site)
        km[(self._codes == site.code) | (self._rivers == _river(site))] = np.inf
        order = np.argsort(km, kind="stable")[:_CANDIDATES]
        near = order[km[order] <= FARTHEST_KM]
        if len(near) < FEWEST_DONORS:
            beyond = km[order[len(near) :]].min(initial=np.inf)
            following = f" The next is {beyond:.0f} km away." if np.isfinite(beyond) else ""
            raise DataError(
                f"Basin {site.code} cannot be estimated: that needs {FEWEST_DONORS} gauges on "
                f"other rivers within {FARTHEST_KM} km, and it has {len(near)}.{following} Ingest "
                f"{FEWEST_DONORS - len(near)} more, each with a position and four years of flows."
            )
        return near, km[near]

    def unlikeness(self, site: Site, near: Integers, name: str) -> Floats:
        """The squared gap in a trait between the site and those gauges.

        It is a gap in rank, so that neither the unit nor a few extreme values matter.
        """
        if name not in site.traits or name not in self.traits:
            return np.zeros(len(near))
        known, values = self._sorted[name], np.append(self.traits[name][near], site.traits[name])
        ranks = np.searchsorted(known, values) + np.searchsorted(known, values, "right")
        scaled = np.where(np.isnan(values), np.nan, ranks / (2 * len(known)) * np.sqrt(12))
        return np.asarray(np.nan_to_num((scaled[:-1] - scaled[-1]) ** 2, nan=1))

    def nested(self, site: Site) -> Gauge | None:
        """The gauge upstream or downstream that is closest in area, if there is one.

        Many rivers share a name, so the two must be close enough to lie in the larger basin.
        """
        km, shares = self.distances(site), {}
        for index in np.flatnonzero((self._rivers == _river(site)) & (self._codes != site.code)):
            if site.area_km2 and (area := self.gauges[index].site.area_km2):
                smaller, larger = sorted([site.area_km2, area])
                if km[index] <= 2 * np.sqrt(larger) and smaller >= larger / 20:
                    shares[int(index)] = smaller / larger
        return self.gauges[max(shares, key=shares.__getitem__)] if shares else None


def _river(site: Site) -> str:
    """A site whose river is not named is alone on it."""
    return f"river {site.river.casefold()}" if site.river else f"basin {site.code}"
