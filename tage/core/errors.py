"""Errors that a user can mend. Each message gives the cause, then the remedy, on one line."""


class TageError(Exception):
    """Base of every error that TAGE raises on purpose."""


class DataError(TageError):
    """A file, a record or a query cannot be used."""


class ArchiveError(TageError):
    """The archive cannot be opened or written."""


class SettingsError(TageError):
    """A setting or an option is unknown, out of range, or at odds with another."""
