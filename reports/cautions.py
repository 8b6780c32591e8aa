"""The warnings at the top of a page: stale results, and doubts about a record."""

from collections.abc import Iterable

from tage.archive.doubts import Doubt
from tage.archive.staleness import Stale


def cautions_for(basin: str, stale: Iterable[Stale], doubts: Iterable[Doubt]) -> dict[str, object]:
    """Those that concern one basin, under the names by which the layout reads them."""
    return {
        "stale": [result for result in stale if result.basin == basin],
        "doubts": [doubt for doubt in doubts if doubt.basin == basin],
    }
