"""What day it is."""

from datetime import UTC, date, datetime


def today() -> date:
    """In UTC, which the services' days and quotas follow."""
    return datetime.now(UTC).date()
