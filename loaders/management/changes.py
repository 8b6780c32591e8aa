"""A change to a plan, in words: `withdrawals down 30 % from 1 July`."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from tage.core.errors import SettingsError
from tage.loaders.management.amounts import Amount
from tage.loaders.seasons import day_of_year
from tage.loaders.vocabulary import INFLUENCES, understand

_CHANGE = re.compile(
    r"(?P<subject>[^\W\d]+)\s*"
    r"(?:(?P<down>[-−–]|down|cut|réduits?|reduits?|en baisse)|\+|up|augmentés?|en hausse)"
    r"\s*(?:by |de )?(?P<amount>\d.*?)"
    r"(?:\s+(?:from|du|dès le|[àa] partir du)\s+(?P<first>.+?))?"
    r"(?:\s+(?:to|until|au|jusqu['’]au)\s+(?P<last>.+))?",
    re.IGNORECASE,
)
_AND = re.compile(r"\s*;\s*|,?\s+(?:and|et)\s+", re.IGNORECASE)
# A start without a year may lie this far before the forecast. Otherwise it means the next such day.
_LONGEST_IN_FORCE = timedelta(90)
EXAMPLES = '"withdrawals down 30 % from 1 July" or "releases up 0.5 m3/s until 2011-09-15"'


@dataclass(frozen=True)
class Change:
    """A rise or a cut in the withdrawal or the release.

    `first` and `last` are dates, or 100 × month + day where no year was given.
    """

    variable: str
    sign: int
    amount: Amount
    first: date | int | None
    last: date | int | None

    def span(self, issue: date) -> tuple[date, date]:
        """Return the first and last day of the change, for a forecast issued on `issue`."""
        first = _from(issue - _LONGEST_IN_FORCE, self.first) if self.first else issue
        if not self.last:
            return first, date.max
        if isinstance(self.first, int) and first > issue + _LONGEST_IN_FORCE:
            # In September, "from 1 April to 31 October" means the season that is under way.
            begun = first.replace(year=first.year - 1)
            if issue <= _from(begun, self.last) < first:
                first = begun
        return first, _from(first, self.last)


def read_changes(text: str) -> list[Change] | None:
    """Parse one change, or several joined by `and`. None if the text is about something else."""
    parts = [_CHANGE.fullmatch(part) for part in _AND.split(" ".join(text.split()))]
    changes = []
    for part in parts:
        heading = understand(part["subject"]) if part else None
        if part is None or heading is None or heading.role not in INFLUENCES:
            return None
        amount = Amount.of(part["amount"])
        if amount is None or (amount.unit and not amount.is_flow):
            raise SettingsError(
                f"'{part['amount']}' is neither a share nor a flow. Write it as in {EXAMPLES}."
            )
        if part["down"] and not amount.unit and amount.value > 1:
            raise SettingsError(f"'{text}' cuts more than there is. Give 100 % at most.")
        first, last = _day(part["first"], is_end=False), _day(part["last"], is_end=True)
        changes.append(Change(heading.role, -1 if part["down"] else 1, amount, first, last))
    return changes


def _day(text: str | None, *, is_end: bool) -> date | int | None:
    if text is None:
        return None
    with suppress(ValueError):
        return date.fromisoformat(text)
    # The month must be spelled out: 01/07 could be in January, and the year of 01/07/2011 would be
    # lost.
    written, year = re.fullmatch(r"(.*?)(?:,? (\d{4}))?", text).groups()  # type: ignore[union-attr]
    if re.search(r"[^\W\d]{3}", written) and (day := day_of_year(written, "", is_end=is_end)):
        return date(int(year), *divmod(day, 100)) if year else day
    raise SettingsError(f"'{text}' is not a day. Write it as 1 July or 2011-07-01.")


def _from(earliest: date, day: date | int) -> date:
    """Return a date as it is. For a day of the year, find its first date from `earliest` on."""
    if isinstance(day, date):
        return day
    this_year = date(earliest.year, *divmod(day, 100))
    return this_year if this_year >= earliest else this_year.replace(year=earliest.year + 1)
