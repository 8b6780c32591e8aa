"""Deciding what time each value of a NetCDF file covers. Points, grids and runs all ask here.

The user's word comes first, then the bounds of the times, then what the attributes say of the
producer, and the values last.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tage.core.arrays import Dates, Floats
from tage.core.errors import DataError
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.steps import DAY, HOUR, NOISE_MM, Steps, falls_deeply, peaks_of
from tage.loaders.tables.netcdf import times_of
from tage.loaders.variables import Variable
from tage.loaders.words import plain, some

# What a value covers: the day that it is dated, the step that ends at its time, the time since a
# total last began, or its bounds. All but the last are choices of --totals.
OWN_DAY, STEP, BOUNDS = "day", "step", "bounds"
SINCE_START, SINCE_MIDNIGHT, SIX_HOURLY = "since-start", "since-midnight", "six-hourly"
_RESTARTS = {SINCE_MIDNIGHT: DAY, SIX_HOURLY: 6 * HOUR}
_RUNNING = {
    SINCE_START: "added up since the start",
    SINCE_MIDNIGHT: "added up since midnight",
    SIX_HOURLY: "added up anew every six hours",
}
_OF_THE_LAST_24_HOURS = "dis24", "avgdis"  # GloFAS's mean flow
_DAILY_STATISTIC = re.compile(r"earthkit|resample|daily|day(sum|mean|avg)", re.IGNORECASE)
_DAILY_MEAN = re.compile(r"time: *mean|day(mean|avg)|daily_mean")
_ACCUMULATED = re.compile(r"cumul|(\b|_)acc(um)?(\b|_)|since", re.IGNORECASE)
_OF_A_PERIOD = re.compile(r"daily|day|hour|\d ?h|step|de-?ac?cum|decum", re.IGNORECASE)
_IF_SUMMED = "If you have added them up yourself, set its attribute cell_methods to 'time: sum'"
_NEARLY_A_DAY = 18 * HOUR  # CDO bounds a day by its first and last stamps
_ERA5_LAND_DEGREES = 0.1
_NO_TIME = np.timedelta64(0, "s")
_RISE_MM, _PACKING_MM = 1e-3, 0.1
_TELLING_RISES, _TELLING_MM = 6, 10
_MOST_PET_MM = 15  # of a day


@dataclass(frozen=True)
class Clock:
    """A file's times in rising order, and their bounds [time, 2] if it has any.

    A run `is_forecast`, and may name its `issue`. It `counts_steps` if its times are a model's
    steps from there, as opposed to dates.
    """

    times: Dates
    bounds: Dates | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict)
    is_forecast: bool = False
    issue: np.datetime64 | None = None
    counts_steps: bool = False

    @classmethod
    def of(cls, variables: Any, time: Any) -> tuple["Clock", NDArray[np.intp]]:
        """The clock of a time variable, and the order that puts the file's values on it."""
        times = _to_the_minute(np.atleast_1d(times_of(time)))
        order, edges = np.argsort(times, kind="stable"), bounds_of(variables, time)
        bounds = None if edges is None else _to_the_minute(times_of(time, edges).reshape(-1, 2))
        return cls(times[order], None if bounds is None else bounds[order], time.attrs), order

    @cached_property
    def spacing(self) -> np.timedelta64:
        """The shortest time between two values. A lone value is taken as a day's."""
        gaps = np.diff(np.unique(self.times))
        return np.timedelta64(gaps.min() if len(gaps) else DAY)

    @cached_property
    def times_of_day(self) -> NDArray[np.timedelta64]:
        """How long after midnight each time is."""
        return np.asarray(self.times - self.times.astype("datetime64[D]"))

    @property
    def is_sub_daily(self) -> bool:
        """Whether it has several times a day."""
        return bool(self.spacing < _NEARLY_A_DAY)


def bounds_of(variables: Any, coordinate: Any) -> Any:
    """The variable that bounds a coordinate, if any. Some tools keep it but lose its mention."""
    names = coordinate.attrs.get("bounds"), f"{coordinate.name}_bnds", f"{coordinate.name}_bounds"
    found = (variables[name] for name in names if name in variables)
    return next((bounds for bounds in found if bounds.shape == (*coordinate.shape, 2)), None)


@dataclass(frozen=True)
class Timing:
    """What the values of one variable cover, with a warning if the file leaves room for doubt.

    A total that restarts does so `late` after its usual time, as a gauge that is emptied at 09:00.
    """

    variable: Variable
    covers: str
    warning: str | None = None
    late: np.timedelta64 = _NO_TIME

    @property
    def is_running(self) -> bool:
        """Whether its values are running totals."""
        return self.covers in _RUNNING

    @property
    def described(self) -> str:
        """What to add to the variable's unit, in the summary of a load."""
        if self.late:
            return f", added up since {str(np.datetime64(0, 's') + self.late)[11:16]} UTC"
        return f", {_RUNNING[self.covers]}" if self.is_running else ""

    def steps(self, clock: Clock, values: Floats) -> Steps:
        """Give each of the values [..., time] an interval of its own."""
        variable, times = self.variable, clock.times
        if self.covers == OWN_DAY:
            days = times.astype("datetime64[D]").astype(times.dtype)
            return Steps(days, days + DAY, values, variable.is_amount)
        if self.covers == BOUNDS and clock.bounds is not None:
            steps = Steps(*_bounded(clock.bounds, clock), values, variable.is_amount)
            return steps.only(steps.lengths > 0).apart(never_fall=variable.role == "precip")
        start = _start(clock, values)
        kept = np.ones(len(times), bool) if start is None else times > start
        if self.is_running or (clock.is_forecast and not variable.is_amount):
            # A variable with longer steps than the others has no value at their times.
            kept &= ~np.isnan(values).reshape(-1, len(times)).all(axis=0)
        times, values = times[kept], values[..., kept]
        if self.covers == SINCE_START and start is None:
            start = clock.times[0] - 2 * DAY  # unknown, so the first value belongs to no day
        starts = _starts(self.covers, times - self.late, start, clock) + self.late
        steps = Steps(starts, times, values, variable.is_amount)
        return steps.apart(never_fall=variable.role == "precip")


def timings_of(
    source: Source,
    found: Iterable[tuple[Variable, Floats]],
    clock: Clock,
    options: ReadOptions,
    *,
    gathers: bool = False,
) -> list[Timing]:
    """Decide what each variable's values [..., time] cover, or ask if the file does not tell.

    A reader that `gathers` steps into days has a use for those of any length.
    """
    found = list(found)
    if any(found_one.role in ("precip", "pet") for found_one, _ in found):
        ledger_of(source).apply(options, "totals")
    rain = next(((rain, values) for rain, values in found if rain.role == "precip"), None)
    usual = STEP if clock.is_sub_daily or _ends_steps(clock, rain and rain[1]) else OWN_DAY
    beside = _timing(source, *rain, clock, options, usual) if rain else None
    if beside and clock.is_forecast:  # the variables of a run share their steps
        usual = OWN_DAY if beside.covers == OWN_DAY else STEP
    timings = []
    for variable, values in found:
        if beside and variable is beside.variable:
            timing = beside
        else:
            timing = _timing(source, variable, values, clock, options, usual)
        if (
            variable.role == "pet"
            and variable.is_amount
            and timing.covers == usual
            and not options.totals
        ):
            timing = _of_pet(timing, values, clock, beside)
        if timing.covers == BOUNDS and not (gathers or clock.is_forecast):
            timing = _naming_odd_steps(timing, clock)
        timings.append(timing)
    return timings


def is_of_the_day_before(variable: Variable) -> bool:
    """Whether a variable is the mean of the 24 hours that end at its time."""
    return plain(variable.name) in _OF_THE_LAST_24_HOURS


def is_from_ecmwf(variable: Variable) -> bool:
    """Whether a variable came out of ECMWF's GRIB, by the present converter or the former."""
    attributes = variable.attributes
    centre = str(attributes.get("GRIB_centre", ""))
    if centre:
        return centre == "ecmf"
    is_converted = "GRIB_stepType" in attributes and variable.name in ("tp", "t2m")
    return is_converted or "grib_to_netcdf" in str(attributes.get("history", ""))


def _timing(
    source: Source,
    variable: Variable,
    values: Floats,
    clock: Clock,
    options: ReadOptions,
    usual: str,
) -> Timing:
    name, methods = variable.name, str(variable.attributes.get("cell_methods", ""))
    if options.totals and variable.role in ("precip", "pet"):
        if options.totals == OWN_DAY and clock.is_sub_daily:
            raise source.error("it has several times a day, so --totals day cannot hold")
        if options.totals in _RUNNING and not variable.is_amount:
            raise source.error(f"{name} is a rate, so it cannot be added up. Leave out --totals")
        return Timing(variable, options.totals)
    if not clock.is_forecast and clock.spacing > HOUR and _is_a_mean_of_era5(variable):
        by_attribute = "set its attribute cell_methods to 'time: sum'"  # which keeps the bounds
        stating = f"give --totals {usual}" if clock.bounds is None else by_attribute
        raise source.error(
            f"{name} is a mean, so it seems to be the amount of an average hour. Download the sum, "
            f"or multiply ERA5's by the hours of a step. Once each value is a total, {stating}"
        )
    has_bounds = clock.bounds is not None and np.ptp(clock.bounds, axis=1).any()
    if has_bounds and not re.search(r"time: *point", methods):
        return _by_bounds(source, variable, clock)
    if is_of_the_day_before(variable):
        return Timing(variable, STEP)
    if variable.is_amount:
        decide = _of_a_run if clock.is_forecast else _of_a_record
        return decide(source, variable, values, clock, usual)
    is_instant = variable.attributes.get("GRIB_stepType") == "instant" and variable.role == "temp"
    if is_instant and usual == OWN_DAY and not (clock.is_forecast or _is_daily(variable, clock)):
        doubt = f"{name} has one value a day, which is taken as its mean. Check that it is one"
        return Timing(variable, usual, doubt)
    return Timing(variable, usual)


def _by_bounds(source: Source, variable: Variable, clock: Clock) -> Timing:
    assert clock.bounds is not None
    starts, ends = _bounded(clock.bounds, clock)
    is_running = variable.is_amount and len(np.unique(starts)) < len(starts)
    if (longest := (ends - starts).max()) > DAY and not is_running:
        raise source.error(
            f"by the bounds of its times, a value of {variable.name} covers {longest / DAY:.3g} "
            "days. Give daily or hourly values"
        )
    written = np.ptp(clock.bounds, axis=1)
    stretched = written[ends - starts - written > HOUR]
    if len(stretched) and variable.role in ("precip", "pet"):
        doubt = (
            f"by the bounds of its times, a value of {variable.name} covers only "
            f"{stretched.min() / HOUR:g} hours. It is taken as a whole day's, since CDO bounds a "
            "day by its first and last times. If hours are lacking, give all of them"
        )
        return Timing(variable, BOUNDS, doubt)
    return Timing(variable, BOUNDS)


def _naming_odd_steps(timing: Timing, clock: Clock) -> Timing:
    """Warn of the values that have no place in a series of days, or in one of hours."""
    steps = timing.steps(clock, np.zeros(len(clock.times)))
    odd = steps.days[steps.lengths != (clock.spacing if clock.is_sub_daily else DAY)]
    if not len(odd):
        return timing
    name, days = timing.variable.name, some(map(str, np.unique(odd)))
    doubt = (
        f"values of {name} on {days} do not cover one hour each, and are left out of the hourly "
        "record. Give daily values in a file of their own"
        if clock.is_sub_daily
        else f"{name} covers only part of {days}. Such a day is left out"
    )
    return replace(timing, warning=". ".join(filter(None, (timing.warning, doubt))))


def _of_a_record(
    source: Source, variable: Variable, values: Floats, clock: Clock, usual: str
) -> Timing:
    """An amount of observed weather. ERA5's is of one hour, and ERA5-Land's since midnight."""
    name, attributes = variable.name, variable.attributes
    is_era5 = is_from_ecmwf(variable) and attributes.get("GRIB_stepType", "accum") == "accum"
    degrees = float(attributes.get("GRIB_iDirectionIncrementInDegrees", np.nan))
    is_land = bool(np.isclose(degrees, _ERA5_LAND_DEGREES))
    may_be_land = is_land or bool(np.isnan(degrees))
    whole = _Course(values, np.zeros_like(clock.times))
    if variable.role == "precip" and whole.is_a_gauges_total:
        raise _only_grows(source, name, usual)
    if not clock.is_sub_daily:
        if variable.role == "precip":
            _refuse_totals_of_months(source, name, values, clock)
        if not is_era5 or _is_daily(variable, clock):
            return Timing(variable, OWN_DAY)
        return _of_one_stamp_a_day(source, variable, clock, may_be_land)
    if variable.role == "precip" or is_era5:
        for covers in _RESTARTS:
            course = _Course(values, _starts(covers, clock.times, None, clock))
            is_expected = covers == SINCE_MIDNIGHT and may_be_land and (is_era5 or name == "tp")
            if is_expected and course.may_be_running(or_level=is_land):
                return Timing(variable, covers)
            if course.is_plainly_restarted:
                return _by_values(variable, covers)
    if variable.role == "precip" and clock.spacing <= 6 * HOUR:
        late = clock.times_of_day[whole.steepest_fall]
        starts = _starts(SINCE_MIDNIGHT, clock.times - late, None, clock)
        if _Course(values, starts).is_plainly_restarted:
            return _by_values(variable, SINCE_MIDNIGHT, late)
    if is_era5 and clock.spacing > HOUR and not _is_summed(variable) and (values > _RISE_MM).any():
        raise source.error(
            f"{name} comes every {clock.spacing / HOUR:g} hours, but each value of ERA5 holds only "
            f"one hour. Download every hour. {_IF_SUMMED}"
        )
    return Timing(variable, STEP)


def _refuse_totals_of_months(source: Source, name: str, values: Floats, clock: Clock) -> None:
    for period, unit in ("month", "datetime64[M]"), ("year", "datetime64[Y]"):
        course = _Course(values, clock.times.astype(unit))
        if course.is_plainly_restarted and course.holds.any():
            raise source.error(
                f"{name!r} only falls when a {period} begins, so it seems to be added up over each "
                f"{period}. Give each day's own rain. If it is that already, give --totals day"
            )


def _of_one_stamp_a_day(
    source: Source, variable: Variable, clock: Clock, may_be_land: bool
) -> Timing:
    """ERA5's attributes outlive a sum by day, so they do not tell such sums from a raw download."""
    name = variable.name
    if (clock.times != clock.times.astype("datetime64[D]")).any():
        raise source.error(
            f"{name} has one time a day, and a value of ERA5 or ERA5-Land at that time holds only "
            f"part of the day. Download every hour. {_IF_SUMMED}"
        )
    if may_be_land:
        raise source.error(
            f"{name} is stamped 00:00, and may be of that day or of the one before. If it is "
            "ERA5-Land as downloaded, give --totals since-midnight. If each value is the total of "
            "the day that it is dated, give --totals day"
        )
    doubt = (
        f"{name} is taken as the total of the day that it is dated. If it is ERA5 as downloaded "
        "for 00:00, it holds only one hour: download every hour"
    )
    return Timing(variable, OWN_DAY, doubt)


def _of_a_run(
    source: Source, variable: Variable, values: Floats, clock: Clock, usual: str
) -> Timing:
    """An amount of a run. GRIB's totals are often taken apart under the same name and marks."""
    name, attributes = variable.name, variable.attributes
    is_marked = attributes.get("GRIB_stepType") == "accum"
    is_named = plain(name) in ("tp", "totalprecipitation") and (
        usual == STEP or clock.counts_steps or "number" in variable.data.dims
    )
    is_gfs = is_marked and attributes.get("GRIB_centre") == "kwbc"
    whole = _Course(values, np.zeros_like(clock.times))
    buckets = _Course(values, _starts(SIX_HOURLY, clock.times, None, clock))
    is_rain, is_stated, shape = variable.role == "precip", _is_accumulated(variable), whole.shape
    if is_gfs:
        if shape is _Shape.TOTAL or (whole.never_falls and whole.has_rained):
            timing = _by_values(variable, SINCE_START, instead=SIX_HOURLY)
            return replace(timing, warning=None) if shape is _Shape.TOTAL else timing
    elif is_marked or is_named:
        if shape is _Shape.TOTAL or whole.mostly_rises(faulty_share=0.5 * is_marked):
            return Timing(variable, SINCE_START)
    elif is_stated and shape is _Shape.TOTAL:
        return Timing(variable, SINCE_START)
    is_expected = is_marked or is_named or is_stated
    if is_expected and shape is _Shape.MIXED:
        raise source.error(
            f"{name} only grows in some members and falls in others, so it may be added up since "
            "the start. If it is, give --totals since-start, and if not, --totals "
            f"{SIX_HOURLY if is_gfs and clock.is_sub_daily else usual}"
        )
    if is_gfs and clock.spacing > 6 * HOUR and clock.counts_steps and not _is_summed(variable):
        raise source.error(
            f"{name} comes every {clock.spacing / HOUR:g} hours, but each value of GFS holds only "
            f"six. Download every step. {_IF_SUMMED}"
        )
    if clock.is_sub_daily and (is_marked or is_named):
        if buckets.may_be_running(or_level=is_gfs):
            doubt = (
                f"{name} is taken to be {_RUNNING[SIX_HOURLY]}, though it seldom falls. If it is "
                "added up since the start, give --totals since-start"
            )
            is_doubtful = whole.has_rained and whole.mostly_rises(faulty_share=np.inf)
            return Timing(variable, SIX_HOURLY, doubt if is_doubtful else None)
    elif is_rain and buckets.is_plainly_restarted:
        return _by_values(variable, SIX_HOURLY)
    if is_rain and whole.is_plainly_running:
        raise _only_grows(source, name, usual)
    if is_marked and usual == OWN_DAY:
        doubt = (
            f"{name} is taken as the total of the day that it is dated. If it is that of the 24 "
            "hours before, give --totals step, and if it is a running total, --totals since-start"
        )
        return Timing(variable, usual, doubt)
    if is_expected or (is_rain and shape is not _Shape.UNTOLD):
        doubt = (
            f"{name} is taken as the amount of each {usual}. If it is added up since the start, "
            f"give --totals since-start, and if not, --totals {usual}"
        )
        return Timing(variable, usual, doubt if whole.has_rained else None)
    return Timing(variable, usual)


def _of_pet(timing: Timing, values: Floats, clock: Clock, rain: Timing | None) -> Timing:
    """PET without marks of its own. A day's often grows for a while, but not as a total does."""
    name = timing.variable.name
    if rain and rain.is_running:
        starts = _starts(rain.covers, clock.times - rain.late, clock.times[0], clock)
        course = _Course(values, starts)
        if course.piles_up:
            doubt = f"{name} is taken to be{rain.described[1:]}, like the rain. Check that it is"
            return replace(rain, variable=timing.variable, warning=doubt)
    daily = _Course(values, _starts(SINCE_MIDNIGHT, clock.times, None, clock))
    restarts = clock.spacing <= 6 * HOUR and daily.is_plainly_restarted
    if restarts and daily.holds.any():  # far west, amounts too may grow until UTC's midnight
        return _by_values(timing.variable, SINCE_MIDNIGHT)
    whole = _Course(values, np.zeros_like(clock.times))
    if restarts or (whole.piles_up and whole.shape is _Shape.TOTAL):
        doubt = (
            f"{name} grows like a running total, but is taken as the amount of each "
            f"{timing.covers}. If it is one, take it apart. --totals does so for rain and PET alike"
        )
        return replace(timing, warning=doubt)
    return timing


def _only_grows(source: Source, name: str, usual: str) -> DataError:
    return source.error(
        f"{name!r} only ever grows, so it seems to be added up since the start. If it is, give "
        f"--totals since-start, and if not, --totals {usual}"
    )


def _by_values(
    variable: Variable, covers: str, late: np.timedelta64 = _NO_TIME, instead: str = STEP
) -> Timing:
    timing = Timing(variable, covers, late=late)
    between = "" if covers == SINCE_START else " in between"
    doubt = (
        f"{variable.name} is taken to be{timing.described[1:]}, as it never falls{between}. If it "
        f"is not, give --totals {instead}"
    )
    return replace(timing, warning=doubt)


class _Shape(Enum):
    """Whether more series move like a single total than fall, as many, or fewer or none."""

    TOTAL = auto()
    MIXED = auto()
    UNTOLD = auto()


@dataclass(frozen=True)
class _Course:
    """How values [..., time] would move if those that share a start were a running total."""

    values: Floats
    starts: Dates

    @cached_property
    def _follows(self) -> NDArray[np.bool_]:
        return np.asarray(self.starts[1:] == self.starts[:-1])

    @cached_property
    def _changes(self) -> Floats:
        return np.nan_to_num(np.diff(self.values)[..., self._follows])

    @cached_property
    def _rises_of_each(self) -> NDArray[np.intp]:
        return np.asarray((self._changes > _RISE_MM).sum(axis=-1))

    @property
    def _rises(self) -> int:
        """How many times it rises, in the series that does so most."""
        return int(self._rises_of_each.max())

    @cached_property
    def holds(self) -> NDArray[np.bool_]:
        """Whether each series ever stays level above zero, as a total does when the rain stops."""
        is_level = np.abs(np.diff(self.values)) <= _RISE_MM
        is_wet = self.values[..., 1:] > _RISE_MM
        return np.asarray((is_wet & is_level)[..., self._follows].any(axis=-1))

    @property
    def has_rained(self) -> bool:
        """Whether it rains before the last value. If not, totals and amounts are the same."""
        return bool((self.values[..., :-1] > _RISE_MM).any())

    @property
    def never_falls(self) -> bool:
        """Whether no series falls by more than packing explains."""
        return self._hardly_falls and not (self._changes < -_PACKING_MM).any()

    @property
    def steepest_fall(self) -> int:
        """The position of the value after which a single total would lose most."""
        return int(self._changes.reshape(-1, self._changes.shape[-1]).sum(axis=0).argmin())

    @cached_property
    def shape(self) -> _Shape:
        """What the series say, by their number. One that is dry or too short says nothing."""
        peaks = np.fmax.accumulate(self.values, axis=-1)
        lost, gained = (changes.clip(0).sum(axis=-1) for changes in (-self._changes, self._changes))
        is_slight = (lost <= 0.05 * gained) & ~falls_deeply(self.values, peaks).any(axis=-1)
        has_signs = (self._rises_of_each >= 3) | ((self._rises_of_each > 0) & self.holds)
        totals, others = (is_slight & has_signs).sum(), (~is_slight & (lost > _PACKING_MM)).sum()
        if not totals or totals < others:
            return _Shape.UNTOLD
        return _Shape.TOTAL if totals > others else _Shape.MIXED

    @property
    def piles_up(self) -> bool:
        """Whether it hardly falls, and soon outgrows its first values, as added-up PET does."""
        firsts = self.values[..., np.append(True, ~self._follows)]
        gained = self._changes.clip(0).sum()
        is_steep = gained >= 0.5 * np.nansum(firsts) or (firsts > _MOST_PET_MM).any()
        return bool(self._rises and self._hardly_falls and is_steep)

    @property
    def _hardly_falls(self) -> bool:
        """Amounts fall about as much as they rise, while packing takes little off a total."""
        falls = self._changes[self._changes < -_RISE_MM]
        return bool(-falls.sum() <= 0.05 * self._changes.clip(0).sum())

    def may_be_running(self, *, or_level: bool) -> bool:
        """Whether values agree with a total that is expected. `or_level` asks for no rise."""
        has_signs = or_level or self._rises >= 3 or (self._rises > 0 and bool(self.holds.any()))
        return self._hardly_falls and has_signs

    @property
    def is_plainly_restarted(self) -> bool:
        """Whether the values alone show totals that fall only when they begin again."""
        restarts = (np.diff(self.values)[..., ~self._follows] < -_RISE_MM).sum(axis=-1).max()
        return bool(restarts > 1 and self._hardly_falls and self._rises >= _TELLING_RISES)

    @property
    def is_plainly_running(self) -> bool:
        """Whether the values alone suggest a single total."""
        is_wet = (self.values > _TELLING_MM).any()
        rises = self._rises_of_each
        is_telling = rises.sum() >= _TELLING_RISES or (self.holds & (rises > 1)).any()
        is_long = self.values.shape[-1] > _TELLING_RISES
        return bool(is_wet and is_long and is_telling and self.mostly_rises(faulty_share=0))

    @property
    def is_a_gauges_total(self) -> bool:
        """Whether observed values are plainly a total that is never set back."""
        return self._hardly_falls and bool(self.holds.any()) and self.is_plainly_running

    def mostly_rises(self, *, faulty_share: float) -> bool:
        """Whether it is a single total, but for a share of faulty series among the wet ones."""
        peaks = np.fmax.accumulate(self.values, axis=-1)
        faulty = falls_deeply(self.values, peaks).any(axis=-1).sum()
        wet = (peaks[..., -1] > NOISE_MM).sum()
        lost = -self._changes[self._changes < -_PACKING_MM].sum()
        gained = self._changes.clip(0).sum() + np.nansum(self.values[..., 0].clip(0))
        return bool(lost <= 0.4 * gained and (not faulty or faulty / max(wet, 1) < faulty_share))


def dips(values: Floats) -> Floats:
    """How far each series of totals [..., time] ever falls under its peak."""
    under = peaks_of(values, np.zeros(values.shape[-1], "datetime64[s]")) - values
    return np.asarray(np.nan_to_num(under).max(axis=-1))


def _is_summed(variable: Variable) -> bool:
    return bool(re.search(r"time: *sum", str(variable.attributes.get("cell_methods", ""))))


def _is_accumulated(variable: Variable) -> bool:
    """Whether its names call it accumulated, and say of no period that it is over that."""
    names = f"{variable.name} {variable.attributes.get('long_name', '')}"
    return bool(_ACCUMULATED.search(names) and not _OF_A_PERIOD.search(names))


def _is_a_mean_of_era5(variable: Variable) -> bool:
    """Whether hourly depths were averaged, which keeps their unit, where a sum was needed."""
    is_era5 = is_from_ecmwf(variable) or (variable.name, variable.written) == ("tp", "m")
    done = " ".join(str(variable.attributes.get(key, "")) for key in ("cell_methods", "history"))
    return bool(variable.is_amount and is_era5 and _DAILY_MEAN.search(done) and "sum" not in done)


def _is_daily(variable: Variable, clock: Clock) -> bool:
    """Whether the file says that its values were gathered by day, as Copernicus's statistics do."""
    attributes = variable.attributes
    is_stated = re.search(r"time: *(sum|mean)", str(attributes.get("cell_methods", "")))
    has_history = _DAILY_STATISTIC.search(str(attributes.get("history", "")))
    return bool(is_stated or has_history or "time_shift" in clock.attributes)


def _ends_steps(clock: Clock, rain: Floats | None) -> bool:
    """No rain can have fallen by step 0. If that step has some, each time dates a whole day."""
    if not clock.counts_steps or clock.issue is None:
        return False
    return rain is None or not (rain[..., clock.times == clock.issue] > 0).any()


def _start(clock: Clock, values: Floats) -> np.datetime64 | None:
    """When a run began. If it does not say, a first value of zero is taken for its step 0."""
    if clock.issue is not None or not clock.is_forecast:
        return clock.issue
    return np.datetime64(clock.times[0] - clock.spacing * bool((values[..., 0] > 0).any()))


def _starts(covers: str, times: Dates, start: np.datetime64 | None, clock: Clock) -> Dates:
    if covers == SINCE_START:
        return np.full(len(times), start, times.dtype)
    if period := _RESTARTS.get(covers):
        since = times - times.astype("datetime64[D]") - np.timedelta64(1, "s")
        return np.asarray(times - since % period - np.timedelta64(1, "s"))
    if start is None:
        return np.asarray(times - min(clock.spacing, DAY))
    # A model's steps lengthen with the lead, so a gap before a shorter one is a missing step.
    gaps = np.diff(times, prepend=start)
    return np.asarray(times - np.minimum.accumulate(gaps[::-1])[::-1])


def _bounded(bounds: Dates, clock: Clock) -> tuple[Dates, Dates]:
    """The starts and ends. Daily bounds that are all a little off 24 hours stand for a day."""
    starts, ends = bounds.min(axis=1), bounds.max(axis=1)
    lengths = ends - starts
    usual = min(np.sort(lengths)[len(lengths) // 2], DAY - HOUR)
    is_day = (lengths >= max(usual, _NEARLY_A_DAY)) & (lengths <= DAY + HOUR)
    if clock.is_sub_daily or len(np.unique(starts)) < len(starts):
        return starts, ends
    return starts, np.where(is_day, starts + DAY, ends)


def _to_the_minute(times: Dates) -> Dates:
    return (times + np.timedelta64(30, "s")).astype("datetime64[m]").astype("datetime64[s]")
