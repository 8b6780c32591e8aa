"""What a user may pass where data are wanted: paths, DataFrames and xarray objects."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias, TypeGuard, TypeVar

import pandas as pd

from tage.core.errors import SettingsError
from tage.loaders.in_memory import Gridded, MemorySource
from tage.loaders.source import Source, find_files

Data: TypeAlias = str | Path | pd.DataFrame | Gridded
SomeData: TypeAlias = Data | Iterable[Data]
# A file stays a path until it is read, so that a long list of them holds no content.
Found: TypeAlias = Path | MemorySource
Given = TypeVar("Given")

_IN_MEMORY = pd.DataFrame, pd.Series, Gridded


def is_in_memory(given: object) -> TypeGuard[pd.DataFrame | Gridded]:
    """Whether these are the data themselves, as opposed to a path or a list."""
    return isinstance(given, _IN_MEMORY)


def is_given(given: Given | None) -> TypeGuard[Given]:
    """Whether an optional argument was given. A plain `if` would raise on a DataFrame."""
    return is_in_memory(given) or bool(given)


def source_of(given: Data | Source, role: str = "") -> Source:
    """Make a source of one file or table.

    `role` tells a table from the other arguments in messages, as in `plan DataFrame`.
    """
    if isinstance(given, Source):
        return given
    if is_in_memory(given):
        return MemorySource(given, f"{role} {type(given).__name__}".strip())
    return Source(_path(given))


def find_data(given: SomeData) -> tuple[list[Found], list[Path]]:
    """Expand paths as `find_files` does, and list any data given in memory after the files."""
    is_one = is_in_memory(given) or isinstance(given, str | bytes | Mapping)
    items = list(given) if isinstance(given, Iterable) and not is_one else [given]
    paths, others = find_files(_path(item) for item in items if not is_in_memory(item))
    held = [
        MemorySource(item, type(item).__name__ + f" {number}" * (len(items) > 1))
        for number, item in enumerate(items, 1)
        if is_in_memory(item)
    ]
    return [*paths, *held], others


def _path(given: object) -> str | Path:
    if not isinstance(given, str | PathLike):
        raise SettingsError(
            f"Data of type {type(given).__name__} cannot be read. Give the path of a file, a "
            "pandas DataFrame or an xarray Dataset."
        )
    return given if isinstance(given, str) else Path(given)
