"""The DuckDB file that holds everything."""

from tage.archive.archive import Archive, archive_path

__all__ = ["Archive", "archive_path"]
