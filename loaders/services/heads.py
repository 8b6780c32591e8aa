"""What the services give for a well."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tage.loaders.reading import GROUND, Basin, Reading
from tage.loaders.services.flows import Flow, Flows, number
from tage.loaders.well_words import flagged_dry, says_dry

_GROUNDS_M = -450, 9000


@dataclass(frozen=True)
class Heads(Flows):
    """A well's readings above a `datum`, or below it if that is `GROUND`. A day may have many.

    `unfit` counts those that came without their value, as the producer disowns them.
    """

    datum: str | None = None
    unfit: int = 0

    def reading(self, basin: Basin, service: str) -> Reading:
        """Give each day the mean of its best-ranked readings."""
        rows = pd.DataFrame(self.rows, columns=list(Flow._fields)).astype({"value": float})
        is_dry = rows["flags"].map(says_dry).astype(bool)
        rows.loc[is_dry, "flags"] = rows["flags"][is_dry].map(flagged_dry)
        rows = rows[np.isfinite(rows["value"]) | is_dry]
        best = rows[rows["rank"] == rows.groupby("day")["rank"].transform("max")]
        kept = best.sort_values(["day", "flags", "value"]).groupby("day")
        is_depth = self.datum == GROUND
        heads = self.unit.to_stored(kept["value"].mean().to_numpy()) * (-1 if is_depth else 1)
        marks = kept["flags"].last()
        days = pd.DataFrame(
            {
                "line": 0,
                "head_m": np.round(heads, 6) + 0.0,
                "flow_quality": np.array([mark or None for mark in marks], object),
            },
            pd.DatetimeIndex(marks.index, name="date").as_unit("s"),
        )
        warnings = list(self.warnings)
        if self.unfit:
            warnings.append(f"{self.unfit} readings marked as wrong or as pumped were left out.")
        said = f"{'depth' if is_depth else 'head'} in {self.unit.name}"
        return Reading(
            replace(basin, measures="head", datum=self.datum), days, service, [said], warnings
        )


def ground_height(value: object, metres_per_unit: float = 1) -> float | None:
    """The height of the ground in metres. None for a marker such as -999."""
    height = number(value)
    if height is None or not _GROUNDS_M[0] <= height <= _GROUNDS_M[1] / metres_per_unit:
        return None
    return round(height * metres_per_unit, 6)
