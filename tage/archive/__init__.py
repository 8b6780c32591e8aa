"""The DuckDB file that holds everything."""

from tage.archive.archive import Archive

__all__ = ["Archive"]
