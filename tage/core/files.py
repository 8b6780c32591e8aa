"""Writing a file so that a failure never leaves half of it behind."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A scratch path on the same disk as `path`. Whatever is left there is removed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".tage-", dir=path.parent) as folder:
        yield Path(folder, f"draft{path.suffix}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block succeeds."""
    with draft_of(path) as draft:
        yield draft
        draft.replace(path)
