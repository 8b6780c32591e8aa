"""Delft-FEWS PI-XML: series of flow or weather, often one per member and sub-daily."""

import math
import re
from datetime import datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.loaders.ledger import ledger_of
from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.columnar import from_arrow
from tage.loaders.tables.finding import opening
from tage.loaders.tables.table import Table
from tage.loaders.units import DAY, MILLIMETRES, Unit, parse_unit
from tage.loaders.words import some

NAME = "FEWS PI-XML"

_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
_STEP_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_KEYS = ["basin", "issue_date", "member"]
_UNRELIABLE = {str(flag) for flag in range(6, 11)}  # flags of unreliable, missing or deleted values
# Each FEWS system names its own parameters. These are the usual names at Deltares and the NWS.
_DEPTHS = {
    "pet_mm": re.compile(r"(e|et[p0]?|pe|pet|mape|evap\w*)\b", re.I),
    "precip_mm": re.compile(r"(p|f?map|map[xs]|rain\w*|prec\w*|qpf)\b", re.I),
    "flow_mm": re.compile(r"(q|runoff)\b", re.I),
}
_AIR = re.compile(r"(t|ta|f?mat|tair|temp\w*)\b(?!.*(water|min|max))", re.I)


def recognises(source: Source) -> bool:
    return "<TimeSeries" in opening(source) and "fews/PI" in opening(source)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = read_table(source)
    if "issue_date" in table.header:
        raise source.error(
            "it is a PI-XML forecast. Load it with `tage import-ensembles` or `tage ingest-weather`"
        )
    return readings_of(source, table, options)


def read_table(source: Source) -> Table:
    """Return a row per basin, member and complete day. Days are in the file's own time zone."""
    events = read_events(source)
    keys = [key for key in _KEYS if events[key].notna().all()]
    days = {
        name: _daily_means(events.dropna(subset=name), name, keys)
        for name in events.columns.difference([*_KEYS, "time", "step"])
    }
    rows = pd.concat(days, axis=1).reset_index()
    if rows.empty:
        raise source.error("no day has all its values. Export whole days")
    return from_arrow(source, pa.Table.from_pandas(rows, preserve_index=False))


def read_events(source: Source) -> pd.DataFrame:
    """A row per `basin`, `issue_date`, `member` and `time`, as rates in the stored units.

    Each value stands for the `step` that follows its time.
    """
    if b"<!ENTITY" in source.content or "<!ENTITY" in source.head:
        raise source.error("it declares XML entities, which PI-XML has no use for. Remove them")
    try:
        every = [
            _Series(one) for one in ElementTree.fromstring(source.content).findall("{*}series")
        ]
        events = [series.events() for series in every if series.stored_as]
    except (ElementTree.ParseError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise source.error(
            f"it is not a whole PI-XML forecast ({error}). Export it again"
        ) from None
    unknown = (series for series in every if not series.stored_as)
    ledger_of(source).find(series.texts.get("parameterId", "a series") for series in unknown)
    if every and not events:
        kinds = some(
            f"{series.texts.get('parameterId', 'a series')} in {series.texts.get('units')}"
            for series in every
        )
        raise source.error(f"it has {kinds}, which is not a flow, rain, PET or air temperature")
    if not any(len(frame) for frame in events):
        raise source.error("it holds no value. Export it again")
    rows = pd.concat(events, ignore_index=True)
    for name in rows.columns.difference([*_KEYS, "time", "step"]):
        if rows.dropna(subset=name).duplicated([*_KEYS, "time"]).any():
            raise source.error(f"a member has two series of {name} for one place. Export only one")
    return rows


def _daily_means(events: pd.DataFrame, name: str, keys: list[str]) -> "pd.Series[float]":
    groups = events.assign(date=events["time"].dt.normalize()).groupby([*keys, "date"])
    return groups[name].mean()[groups["step"].sum() == _DAY].round(10)


class _Series:
    def __init__(self, series: ElementTree.Element) -> None:
        self._events = series.findall("{*}event")
        self._header = {
            element.tag.rpartition("}")[2]: element for element in series.findall("{*}header/*")
        }
        self.texts = {tag: (element.text or "").strip() for tag, element in self._header.items()}
        unit = parse_unit(self.texts.get("units", ""))
        self.stored_as = unit and _stored_as(unit, self.texts.get("parameterId", ""))
        self._unit = unit or MILLIMETRES

    def events(self) -> pd.DataFrame:
        step, values = self._as_rates(self._reliable_values())
        issued = self._header.get("forecastDate")
        return pd.DataFrame(
            {
                "basin": self.texts["locationId"],
                "issue_date": pd.NaT
                if issued is None
                else datetime.fromisoformat(issued.attrib["date"]),
                "member": self.texts.get("ensembleMemberIndex")
                or self.texts.get("ensembleMemberId")
                or "1",
                "time": values.index,
                "step": step,
                self.stored_as: values.to_numpy(),
            }
        )

    def _reliable_values(self) -> "pd.Series[float]":
        stamps = [f"{event.attrib['date']} {event.get('time', '00:00')}" for event in self._events]
        numbers = [
            math.nan if event.get("flag") in _UNRELIABLE else float(event.get("value") or "nan")
            for event in self._events
        ]
        values = pd.Series(numbers, pd.to_datetime(stamps), float).sort_index()
        return values.mask(values == float(self.texts.get("missVal") or "nan"))

    def _as_rates(self, values: "pd.Series[float]") -> tuple[timedelta, "pd.Series[float]"]:
        """Return a regular step, and the rate in the stored unit over the step after each time."""
        times, rates = pd.DatetimeIndex(values.index), self._unit.to_stored(values.to_numpy())
        step = self._step(times)
        is_total = self._unit.kind != "temperature" and not self._unit.seconds
        if is_total:
            gaps = np.append(math.nan, np.diff(times) / np.timedelta64(1, "s"))
            rates = rates * DAY / (gaps if step is None else step.total_seconds())
        # A total or a mean is stamped at the end of its step, so the value at 00:00 belongs to the
        # day before.
        is_of_a_span = is_total or self.texts.get("type") in ("accumulative", "mean")
        if step is None:
            return _HOUR, _hourly(pd.Series(rates, times), is_of_a_span=is_of_a_span)
        if is_of_a_span:  # a daily value goes to the date that holds most of its 24 hours
            times -= step / 2 + timedelta(seconds=1) if step == _DAY else step
        return step, pd.Series(rates, times)

    def _step(self, times: pd.Index) -> timedelta | None:
        """Return the header's time step, or else the times' spacing. None if it is irregular."""
        step = self._header["timeStep"].attrib
        if (unit := step.get("unit")) in _STEP_SECONDS:
            seconds = _STEP_SECONDS[unit] * int(step.get("multiplier", 1))
            return timedelta(seconds=seconds / int(step.get("divider", 1)))
        gaps = pd.to_timedelta(np.unique(np.diff(times)))
        return gaps[0].to_pytimedelta() if len(gaps) == 1 and not _DAY % gaps[0] else None


def _stored_as(unit: Unit, parameter: str) -> str | None:
    """Name the column that stores a series. None if TAGE has no use for it, as for a level."""
    parameter = parameter.replace("_", ".")
    if unit.kind == "temperature":
        return "temp_c" if _AIR.match(parameter) else None
    if unit.kind == "volume":
        return "flow_m3s" if unit.seconds or _DEPTHS["flow_mm"].match(parameter) else None
    return next((name for name, pattern in _DEPTHS.items() if pattern.match(parameter)), None)


def _hourly(values: "pd.Series[float]", *, is_of_a_span: bool) -> "pd.Series[float]":
    """Resample irregular values to hours. Between events more than a day apart, hours are gaps."""
    if len(values) < 2:
        return values[:0]
    times = pd.DatetimeIndex(values.index)
    middles = pd.date_range(times[0].ceil("h"), times[-1].floor("h"), freq="h")[:-1] + _HOUR / 2
    after = times.searchsorted(middles)
    spans, rates = times[after] - times[after - 1], values.to_numpy()
    share = (middles - times[after - 1]) / spans
    hours = rates[after] if is_of_a_span else (1 - share) * rates[after - 1] + share * rates[after]
    return pd.Series(np.where(spans / _DAY <= 1, hours, np.nan), middles - _HOUR / 2)
