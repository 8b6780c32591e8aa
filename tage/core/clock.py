"""What day it is, and what day the user means."""

from datetime import UTC, date, datetime

from tage.core.errors import SettingsError


def today() -> date:
    """In UTC, which the services' days and quotas follow."""
    return datetime.now(UTC).date()


def as_day(value: date | str | None) -> date | None:
    """A day given as an option."""
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise SettingsError(f"'{value}' is not a day. Write it as 2011-06-01.") from None
    return value.date() if isinstance(value, datetime) else value
