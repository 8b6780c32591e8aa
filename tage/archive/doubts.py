"""Signs of wrong values in a record. They last until it is corrected or vouched for."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from tage.archive.archive import Archive
from tage.archive.connection import Connection
from tage.core.errors import DataError

if TYPE_CHECKING:
    import pandas as pd

_NAMED = 6  # spells
_SET_ASIDE = (
    "To leave days out, set each spell aside, as with `tage check {basin} --accept {first}`"
)
# One sentence for each kind of doubt in the view `record_doubt`.
_SENTENCES = {
    "daily rain": "Rain of {:.4g} mm in a day is implausible. Check it, and its unit",
    "yearly rain": "Rainfall of {:.4g} mm a year is implausible. Check its unit",
    "faint rain": "Its rain is never over {:.2g} mm. Check its unit, which may be metres",
    "uneven rain": "One year has {:.2g} times the usual rain. Check the unit of that year's file",
    "yearly pet": "A PET of {:.4g} mm a year is implausible. Check its unit",
    "daily pet": "A highest PET of {:.3g} mm a day is implausible. Check its unit",
    "uneven pet": "One month has {:.2g} times its usual PET. Check the unit of that month's file",
    "pet against temperature": "Its PET falls when it is warm (r = {:.2f}). Check both columns",
    "temperature": "A mean temperature of {:.1f} °C is implausible. Check that it is not °F",
    "runoff": "A runoff ratio of {:.3g} is implausible. Check the units and the area",
    "yearly flow": "A flow of {:.4g} mm a year is implausible. Check its unit and the area",
    "area": "Flows in mm and in m³/s imply {:.4g} km². Models use the flows in mm. Check the area",
    "withdrawal": "Withdrawals of {:.4g} mm a year are over half the rain. Check their unit",
    "release": "On {:.0f} % of days with a release, under half reaches the gauge. Check its unit",
    "zero flow": "Its flow is 0 or nearly on {:.0f} days ({spells}), though it never dwindles. "
    "If these are gaps, set each aside, as with `tage check {basin} --accept {first}`",
    "zero rain": "It has no rain at all on {:.0f} days ({spells}), in months that are usually wet. "
    "Check that these are not gaps",
    "head step": "Its head jumps as if the sensor had been moved, which puts {spells} out of line "
    f"with the rest. {_SET_ASIDE}",
    "pumping test": "Its head drops suddenly and recovers ({spells}), as in a pumping test. "
    + _SET_ASIDE,
    "depth as height": "It seems to mix depths with heights, as its heads of {spells} are far from "
    f"the rest. A file of depths needs --column NAME=depth. {_SET_ASIDE}",
    "head in feet": "It seems to mix feet with metres, as its heads of {spells} are 3.3 times off "
    f'the rest. A file in feet needs --column "NAME=head (ft)". {_SET_ASIDE}',
    "head against rain": "Its head falls after wet months (r = {:.2f}), as a depth would. A file "
    'of depths needs --column NAME=depth, or "NAME=head (m above ground)" if they are negative',
    "head above ground": "Its water is usually {:.3g} m above the ground. Check ground_m, the sign "
    'of any depths, and the unit. A file in feet needs --column "NAME=head (ft)"',
    "head far below ground": "Its water is usually {:.4g} m below the ground. Check ground_m. A "
    "file of depths needs --column NAME=depth",
    "run rain": "The runs of {subject} ({spells}) have {:.2g} times its rain. Check their unit",
    "run pet": "The runs of {subject} ({spells}) have {:.2g} times its PET. Check their unit",
    "run temperature": "The runs of {subject} ({spells}) are {:+.0f} °C off its temperature. Check "
    "their unit",
    "imported flow": "The members of {subject} ({spells}) have {:.2g} times its flow. Check their "
    "unit",
}


class Spell(NamedTuple):
    """Some days in a row."""

    first_day: date
    last_day: date


@dataclass(frozen=True)
class Doubt:
    """A row of `record_doubt`. `spells` has the first and last days of any doubtful zeros or heads.

    A doubt about forecasts has their source or experiment as its `subject`, and their span.
    """

    basin: str
    kind: str
    figure: float
    spells: tuple[Spell, ...] = ()
    subject: str | None = None

    def __str__(self) -> str:
        code, spells = shlex.quote(self.basin), [f"{one}/{other}" for one, other in self.spells]
        listed = ", ".join(spells[:_NAMED]) + ", …" * (len(spells) > _NAMED)
        named = {"basin": code, "spells": listed, "first": "".join(spells[:1])}
        named["subject"] = self.subject or ""
        right = "they are" if self.subject else "the record is"
        return (
            f"Basin {self.basin}: {_SENTENCES[self.kind].format(self.figure, **named)}. Load a "
            f"correction with --replace, or if {right} right, run `tage settle {code}`."
        )


def find(archive: Connection, basins: Iterable[str] | None = None) -> list[Doubt]:
    """List the doubts that are not settled, for some basins or for all."""
    query = "SELECT * EXCLUDE (settled) FROM record_doubt WHERE NOT settled {} ORDER BY ALL"
    if basins is None:
        return [_doubt(*row) for row in archive.rows(query.format(""))]
    if not (codes := set(basins)):
        return []
    # DuckDB pushes a range of codes down to every table under the view, but not a list of them.
    these = query.format("AND basin BETWEEN $first AND $last")
    rows = archive.rows(these, first=min(codes), last=max(codes))
    return [_doubt(*row) for row in rows if row[0] in codes]


def _doubt(
    basin: str, kind: str, figure: float, spells: list[dict[str, date]] | None, subject: str | None
) -> Doubt:
    return Doubt(basin, kind, figure, tuple(Spell(**spell) for spell in spells or ()), subject)


def settle(
    archive: Archive, basins: str | Sequence[str], *, note: str | None = None, undo: bool = False
) -> "pd.DataFrame":
    """Declare that these basins' records are right, so that reports stop repeating the doubts.

    `undo` takes that back. Returns the doubts that the basins have, and whether each is settled.
    """
    from tage.archive import levels  # and with these, numba
    from tage.archive.records import select_basins

    codes = select_basins(archive, basins)
    these = "record_doubt WHERE basin IN $codes"
    if not undo and not archive.rows(f"FROM {these}", codes=codes):
        raise DataError(f"There is no doubt about {', '.join(codes)}. `tage status` lists any.")
    with archive.transaction():
        archive.execute("DELETE FROM settled_doubt WHERE basin IN $codes", codes=codes)
        if not undo:
            archive.execute(
                f"""
                INSERT INTO settled_doubt
                SELECT basin, doubt, figure, $note, now() AT TIME ZONE 'UTC' FROM {these}
                """,
                codes=codes,
                note=note,
            )
        levels.restate_basins(archive, codes)  # zeros may now count in the thresholds
    return archive.query(f"FROM {these} ORDER BY ALL", codes=codes)
