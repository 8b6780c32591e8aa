"""What the views and the model say of each station in a month, asked many stations at a time."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from tage.archive import Archive, series
from tage.archive.connection import Connection, SqlValue
from tage.archive.many import ask_each, by_key
from tage.archive.rows import Rows, fetch
from tage.core.arrays import Floats, Mask
from tage.core.monitor import Monitor
from tage.core.runner import batched
from tage.corrections.stuck import stuck_days
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast import track_record
from tage.methods.lowflow.forecast.stores import YearlyStore, stores_by_year
from tage.reports.bulletin.gathering import BASINS_AT_ONCE, Part, Row, by_basin
from tage.reports.situation import queries
from tage.reports.situation.month import Month
from tage.reports.situation.year_chart import YearChart

Asked: TypeAlias = dict[str, str]  # the SQL behind the figures, by the name of the query

LOW, HIGH = ("dry", "very low", "low"), ("high", "very high")
_UNMEASURED = {"amount": None, "normal": None, "class": None, "reason": "too many gaps"}
_TRACE_MM = 1.0  # of snow
# A store is rated by its rank, as any variable that follows no law.
_RATED_STORES = """
    SELECT
        basin, store, amount, list_avg(sample) AS normal,
        internal.why_unrated(amount, len(sample)) AS reason,
        if(reason IS NULL, index_class(normal_quantile(internal.rank_share(sample, amount))), NULL)
            AS class
    FROM stores
"""


@dataclass
class Station:
    """A river, a well or only a rain gauge. Its `figures` are rows of views, in its own unit.

    They are named as `rain_3` for the index of three months' rain. `record_days` is the length of
    its flows or heads. It `is_late` if the month's last rain or flows may be still to come. If
    it `is_estimated`, so are its levels and outlook, but never its indices.
    """

    basin: Row
    has_rain: bool
    is_river: bool
    is_well: bool
    is_late: bool
    is_estimated: bool = False
    figures: dict[str, Row] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    year: YearChart | None = None
    record_days: int = 0

    @property
    def code(self) -> str:
        """The code of its basin."""
        return str(self.basin["basin"])

    @property
    def title(self) -> str:
        """Its name, or else its code."""
        return str(self.basin["name"] or self.code)

    @property
    def is_gauged(self) -> bool:
        """Whether it measures a flow or a head, and so has indices of them."""
        return self.is_river or self.is_well

    @property
    def has_level(self) -> bool:
        """Whether it has flows or heads to hold to thresholds, be they only estimates."""
        return self.is_gauged or self.is_estimated

    @property
    def is_provisional(self) -> bool:
        """Whether a producer may still revise its rain or flows of the month."""
        return any(self.of(name, "provisional") for name in ("rain_1", "flow_1", "head_1"))

    def of(self, figure: str, column: str) -> Any:
        """A column of one of its figures, or None if it lacks that."""
        return self.figures.get(figure, {}).get(column)

    def share(self, figure: str) -> float | None:
        """An amount over its normal, if that rests on enough years."""
        amount, normal = self.of(figure, "amount"), self.of(figure, "normal")
        return amount / normal if normal and not self.of(figure, "reason") else None


def stations_of(archive: Archive, month: Month, monitor: Monitor) -> tuple[list[Station], Asked]:
    """Every station that has had rain or flows within a year, and the queries that were asked."""
    listed = {row["basin"]: row for row in fetch(archive, queries.LISTED, **month.parameters)}
    issues = {
        row["basin"]: row["day"] for row in fetch(archive, queries.ISSUES, **month.parameters)
    }
    lacking = track_record.unsummarised(archive, month.experiment_name, [*issues])

    def of_batch(connection: Connection, codes: list[str]) -> tuple[Part, pa.Table]:
        values = month.parameters | {"first_basin": codes[0], "last_basin": codes[-1]}
        part = [(name, fetch(connection, sql, **values)) for name, sql in queries.RECORDS.items()]
        issued = {code: issues[code] for code in codes if code in issues}
        part += _outlooks(connection, month, issued, lacking)
        return part, fetch(connection, queries.FLOWS, **values).table

    batches = [*batched(listed, BASINS_AT_ONCE)]
    stations, asked = [], Asked()
    answered = zip(ask_each(archive, batches, of_batch), batches, strict=True)
    for (part, flows), codes in answered:
        answers, by_code = by_basin(part), by_key(flows)
        asked = {name: rows.sql for name, rows in part} | asked
        for code in codes:
            (basin,) = answers[code]["basin"]
            facts: Row = {**listed[code], "basin": basin}
            station = Station(**facts)
            _add_figures(station, answers[code])
            if station.is_gauged and code in by_code:
                _add_flows(station, by_code[code], month)
            stations.append(station)
    if month.experiment:
        for batch in batched(monitor.track(stations, "Soil, snow"), BASINS_AT_ONCE):
            _add_stores(
                archive, month.experiment, month, {station.code: station for station in batch}
            )
    return stations, asked


def _outlooks(
    connection: Connection, month: Month, issues: dict[str, date], lacking: list[str]
) -> Part:
    part = []
    for day, same_day in series.by_day(issues).items():
        size = track_record.REPLAYS_AT_ONCE if {*lacking} & {*same_day} else len(same_day)
        for codes in batched(same_day, size):
            live = [code for code in codes if code in lacking]
            summaries = track_record.summaries_sql(month.experiment_name, live)
            values: dict[str, SqlValue] = {"first_basin": codes[0], "last_basin": codes[-1]}
            sql = queries.OUTLOOK.replace("{summaries}", summaries)
            rows = fetch(connection, sql, **month.parameters, **values, day=str(day))
            wanted = np.isin(rows.column("basin"), codes)
            part.append(("outlook", Rows(rows.sql, rows.table.filter(wanted))))
    return part


def _add_figures(station: Station, answers: dict[str, list[Row]]) -> None:
    figures: dict[str, Row] = {}
    if station.has_rain:
        figures |= dict.fromkeys(("rain_1", "rain_3", "rain_6", "rain_12", "recharge"), _UNMEASURED)
    if station.is_river:
        figures["flow_1"] = _UNMEASURED
    if station.is_well:
        figures["head_1"] = _UNMEASURED
    for row in answers["index"]:
        if station.is_gauged if row["variable"] in ("flow", "head") else station.has_rain:
            figures[f"{row['variable'].replace(' ', '_')}_{row['months']}"] = row
    figures |= {f"outlook_{row['months']}": row for row in answers["outlook"]}
    for name, applies in ("recharge", station.has_rain), ("low_flow", station.is_river):
        if applies and answers[name]:
            (figures[name],) = answers[name]
    if any(row["unit"] == "m³/s" for row in answers["index"]):  # of a gauge without an area
        station.basin = station.basin | {"unit": "m³/s", "per_mm": 1}
    station.figures = {name: _in_unit(row, station.basin) for name, row in figures.items()}
    station.doubts = [row["doubt"] for row in answers["doubts"]]


def _in_unit(row: Row, basin: Row) -> Row:
    """The row without its keys, and with any flows in the basin's unit."""
    figure = {
        key: value for key, value in row.items() if key not in ("basin", "variable", "months")
    }
    if figure.get("unit") != "mm/day":
        return figure
    flows = (key for key in ("amount", "normal", "lowest") if figure.get(key))
    return figure | {key: figure[key] * basin["per_mm"] for key in flows} | {"unit": basin["unit"]}


def _add_flows(station: Station, rows: pa.Table, month: Month) -> None:
    flows, vouched = np.full(len(month.dates), np.nan), np.zeros(len(month.dates), bool)
    days = (rows["date"].to_numpy() - month.dates[0]).astype(int)
    flows[days], vouched[days] = rows["flow"].to_numpy(), rows["is_vouched"].to_numpy()
    station.record_days = int(np.ptp(days)) if station.is_well else len(days)
    station.year = YearChart.of(flows * station.basin["per_mm"], month, is_head=station.is_well)
    if station.is_river and _is_stuck(flows[: month.end], vouched[: month.end], month.last.day):
        station.doubts.append("stuck gauge")


def _is_stuck(flows: Floats, vouched: Mask, last_days: int) -> bool:
    """Without a model, only a rest that outlasts any before it tells of a stuck gauge."""
    nothing = np.zeros(len(flows))
    return bool(stuck_days(flows, nothing, nothing, vouched)[-last_days:].any())


def _add_stores(
    archive: Archive, experiment: Experiment, month: Month, stations: dict[str, Station]
) -> None:
    found = stores_by_year(archive, experiment, [*stations], month.last)
    if not (rows := [row for store in found if (row := _against_reference(store, month))]):
        return
    with archive.staged("stores", pa.Table.from_pylist(rows)):
        for row in archive.arrow(_RATED_STORES).to_pylist():
            station, store = stations[row.pop("basin")], row.pop("store")
            station.figures[store] = row


def _against_reference(store: YearlyStore, month: Month) -> Row | None:
    """The month's store and those of the reference years, unless snow is neither there nor due."""
    values = np.where((store.store == "snow") & (store.values < _TRACE_MM), 0, store.values)
    sample = values[month.is_reference(store.years)]
    amount = next(iter(values[store.years == month.first.year].tolist()), None)
    is_usual = 2 * np.count_nonzero(sample) > len(sample)
    if amount is None or (store.store == "snow" and not amount and not is_usual):
        return None
    return {"basin": store.basin, "store": store.store, "amount": amount, "sample": sample}
