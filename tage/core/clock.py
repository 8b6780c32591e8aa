"""What day it is, and what day the user means."""

import calendar
from datetime import UTC, date, datetime

from tage.core.errors import SettingsError


def today() -> date:
    """Today's date in UTC, which the services use for their days and their quotas."""
    return datetime.now(UTC).date()


def as_day(value: date | str | None) -> date | None:
    """Turn an option's text or datetime into a date. None stays None."""
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise SettingsError(f"'{value}' is not a day. Write it as 2011-06-01.") from None
    return value.date() if isinstance(value, datetime) else value


def days_of_month(month: str) -> tuple[date, date]:
    """The first and last days of a month that is written as YYYY-MM."""
    try:
        first = datetime.strptime(month, "%Y-%m").date()
    except ValueError:
        raise SettingsError(f"'{month}' is not a month. Write it as 2011-06.") from None
    return first, first.replace(day=calendar.monthrange(first.year, first.month)[1])


def reading_day(issue: date) -> date:
    """The day on which a forecast is read: today, or its own day if it is over a week old."""
    return today() if 0 <= (today() - issue).days <= 7 else issue
