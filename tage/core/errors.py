"""Errors that a user can mend. Each message gives the cause, then the remedy, on one line."""


class TageError(Exception):
    """Base of every error that TAGE raises on purpose."""


class DataError(TageError):
    """A file, a record or a query cannot be used."""


class ArchiveError(TageError):
    """The archive cannot be opened or written."""


class SettingsError(TageError):
    """A setting or an option is unknown, out of range, or at odds with another."""


class DownloadError(DataError):
    """The data of some `basins` could not all be fetched. What had arrived is stored."""

    def __init__(self, message: str, *basins: str) -> None:
        super().__init__(message)
        self.basins = basins
