"""The DuckDB file that holds everything."""

from tage.archive.archive import Archive, archive_path
from tage.archive.sharing import holding

__all__ = ["Archive", "archive_path", "holding"]
