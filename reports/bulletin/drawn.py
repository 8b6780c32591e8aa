"""A bulletin's rows and sheets, made from the answers to its queries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import pyarrow as pa
from markupsafe import Markup
from pyarrow import parquet

from tage.core.monitor import Monitor
from tage.reports.bulletin import figures
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import ZONES, Answers, Part, Row, by_basin
from tage.reports.bulletin.hydrograph import Hydrograph
from tage.reports.bulletin.rivers import OLD_DAYS, River
from tage.reports.bulletin.standing import ranked
from tage.reports.bulletin.storage import StorageFan
from tage.reports.bulletin.zones import ZoneRow
from tage.reports.language import wording
from tage.reports.pages import render

FEW_SCENARIOS = 10


@dataclass
class Drawn:
    """The zones and rivers in their tables' order, and each river's sheet, management and SQL."""

    rivers: list[River] = field(default_factory=list)
    zones: list[ZoneRow] = field(default_factory=list)
    sheets: dict[str, Markup] = field(default_factory=dict)
    managed: dict[str, Row | None] = field(default_factory=dict)
    sql: dict[str, list[str]] = field(default_factory=dict)
    fans: list[pa.Table] = field(default_factory=list)
    packed: list[list[Row]] = field(default_factory=list)

    @classmethod
    def of(
        cls, parts: Iterator[Part], edition: Edition, monitor: Monitor, *, to_keep: bool
    ) -> Self:
        """Draw each part as it comes. If it is `to_keep`, its rows are `packed` too."""
        drawn, ticks = cls(), iter(monitor.track([*edition.issues], "Reporting"))
        zones = []
        for part in parts:
            zones += [row for name, rows in part if name == ZONES for row in rows]
            drawn.fans += [rows.table for name, rows in part if name == "fan"]
            drawn.packed += [_packed(part)] if to_keep else []
            sql = [rows.sql for _, rows in part if rows.sql]
            for code, answers in by_basin(part).items():
                drawn.rivers.append(river := River.of(answers, edition))
                if river.forecast:
                    next(ticks, None)
                    with wording(*river.wording):
                        drawn.sheets[code] = _sheet(river, answers, edition)
                    drawn.sql[code] = sql
                    drawn.managed[code] = figures.management(river, answers)
        next(ticks, None)
        drawn.rivers, by_code = ranked(drawn.rivers), {river.code: river for river in drawn.rivers}
        drawn.zones = ranked(ZoneRow.of(row, by_code) for row in zones)
        return drawn


def _sheet(river: River, answers: Answers, edition: Edition) -> Markup:
    return render(
        "bulletin/sheet.html",
        river=river,
        answers=answers,
        chart=Hydrograph(river, answers),
        storage_fan=StorageFan,
        day=edition.day,
        old_days=OLD_DAYS,
        few_scenarios=FEW_SCENARIOS,
    )


def _packed(part: Part) -> list[Row]:
    """A part as rows of `edition_answer`."""
    rows = []
    for name, answer in part:
        sink = pa.BufferOutputStream()
        parquet.write_table(answer.table, sink, compression="zstd", write_statistics=False)
        rows.append({"name": name, "query": answer.sql, "parquet": sink.getvalue().to_pybytes()})
    return rows
