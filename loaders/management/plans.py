"""A table of coming withdrawals and releases, in the columns of a record."""

from dataclasses import dataclass

import pandas as pd

from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import RecordLayout
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.finding import chosen_table
from tage.loaders.vocabulary import INFLUENCES, likely_variables
from tage.loaders.words import quoted


@dataclass(frozen=True)
class PlanFile:
    """A plan's days by basin, with columns as in `observation`.

    If the file names no basin, its days are under the key None.
    """

    source: Source
    days: dict[str | None, pd.DataFrame]
    warnings: list[str]


def read_plan(source: Source, options: ReadOptions) -> PlanFile:
    """Read a table of planned withdrawals and releases.

    A column that looks like one of these but cannot be read is refused. In a record, it would only
    bring a warning.
    """
    layout = RecordLayout(options)
    table = chosen_table(source, layout, options)
    roles = layout.roles(table.header) if table else {}
    headers = table.header if table else []
    for position, header in enumerate(headers):
        if position not in roles and (likely := likely_variables(header) & {*INFLUENCES}):
            role = min(likely)
            raise source.error(
                f"column {header!r} is not understood. Add --column "
                f"{quoted(f'{header}={role} (UNIT)')} or --column {quoted(f'{header}=ignore')}"
            )
    readings = readings_of(source, table, options)
    given = [name for name in readings[0].days if str(name).startswith(INFLUENCES)]
    for position, role in roles.items():
        if role in INFLUENCES and not any(str(name).startswith(role) for name in given):
            meaning = quoted(f"{headers[position]}={role} (UNIT)")
            raise source.error(
                f"column {headers[position]!r} gives no unit. Add --column {meaning}"
            )
    if not given:
        raise source.error("it has no withdrawal or release. Add withdrawal_m3s or release_m3s")
    is_named = "basin" in roles.values()
    days = {reading.basin.basin if is_named else None: reading.days[given] for reading in readings}
    return PlanFile(source, days, list(readings[0].warnings))
