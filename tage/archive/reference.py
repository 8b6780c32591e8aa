"""The years that drought indices and normals refer to."""

import re

from tage.archive.archive import Archive
from tage.archive.connection import Connection
from tage.core.errors import SettingsError
from tage.core.monitor import Monitor

_NAMED = 5  # basins
# A basin is short if any calendar month of any of its variables is.
_SHORT = """
    SELECT DISTINCT basin FROM internal.monthly_amount
    GROUP BY basin, variable, month(month)
    HAVING count(amount) FILTER (internal.in_reference(month)) < internal.fewest_years()
    ORDER BY basin
"""


def reference_period(archive: Connection) -> tuple[int, int] | None:
    """The first and last reference years; None if the reference is the whole record."""
    rows = archive.rows("SELECT first_year, last_year FROM reference_period")
    return rows[0] if rows else None


def set_reference(
    archive: Archive, period: str | tuple[int, int] | None, *, monitor: Monitor | None = None
) -> None:
    """Choose the years that drought indices, normals and monthly return periods refer to.

    `period` is like `"1991-2020"` or `(1991, 2020)`. `"all"` or None is each basin's whole record,
    as in a new archive. Warns of basins that have too few years in the period.
    """
    (fewest,) = archive.column("SELECT internal.fewest_years()")
    years = _years(period, fewest)
    with archive.transaction():
        archive.execute("DELETE FROM reference_period")
        if years:
            archive.execute("INSERT INTO reference_period VALUES ($a, $b)", a=years[0], b=years[1])
    if short := archive.column(_SHORT):
        (basins,) = archive.column("SELECT count(*) FROM basin")
        named = ", ".join(short[:_NAMED]) + ", …" * (len(short) > _NAMED)
        (monitor or Monitor()).warn(
            f"Some or all indices will be missing for {len(short)} of {basins} basins, where rain, "
            f"PET or flow has fewer than {fewest} years in the reference period: {named}"
        )


def _years(period: str | tuple[int, int] | None, fewest: int) -> tuple[int, int] | None:
    text = "-".join(map(str, period)) if isinstance(period, tuple | list) else str(period).strip()
    if period is None or text.lower() == "all":
        return None
    if not (found := re.fullmatch(r"(\d{4}) *[-–/:] *(\d{4})", text)):
        raise SettingsError(f"'{text}' is not a period. Give two years, as in 1991-2020, or all.")
    first, last = int(found[1]), int(found[2])
    if first > last:
        raise SettingsError(f"The period {text} ends before it begins. Give {last}-{first}.")
    if last - first + 1 < fewest:
        raise SettingsError(
            f"The period {text} is too short. An index needs at least {fewest} years."
        )
    return first, last
