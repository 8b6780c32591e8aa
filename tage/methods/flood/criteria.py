"""The study of calibration criteria: KGE against NSE in simulation, and against PI in forecasts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tage.archive import Archive, experiments
from tage.archive.experiments import Experiment
from tage.archive.rows import Rows, fetch
from tage.core.errors import SettingsError
from tage.core.settings import read_config
from tage.methods.flood.settings import STUDY_PREFIX, FloodSettings, ModelSettings


@dataclass(frozen=True)
class Pairing:
    """An experiment calibrated on KGE (`rival`) and its baseline, compared at one horizon."""

    baseline: Experiment[FloodSettings]
    rival: Experiment[FloodSettings]
    horizon: int

    def figures(self, archive: Archive, basins: list[str]) -> Rows:
        """Compare the two experiments, with a row for each criterion and each parameter."""
        return fetch(
            archive,
            "FROM compare_floods($baseline, $rival, $horizon, $basins) ORDER BY figure",
            baseline=self.baseline.name,
            rival=self.rival.name,
            horizon=self.horizon,
            basins=basins,
        )


def plan_pairings(
    archive: Archive,
    pairs: Sequence[str | tuple[int, int]],
    config: str | Path | None,
    settings: Mapping[str, Any],
) -> list[Pairing]:
    """Plan one pairing in simulation, and one for each pair of horizons.

    A pair such as `6:24` calibrates 6 hours ahead and scores 24 hours ahead.
    """
    chosen = list(dict.fromkeys([(0, 0), *map(_pair, pairs)]))
    shared = ModelSettings.changed(read_config(config) if config else {}, settings).model_dump()

    def plan(objective: str, horizon: int) -> Experiment[FloodSettings]:
        scored = [ahead for fitted, ahead in chosen if fitted == horizon]
        settings = shared | {"objective": objective, "horizon": horizon, "evaluate": scored}
        name = f"{STUDY_PREFIX}{objective}-{horizon}h"
        return experiments.plan(archive, FloodSettings, name, None, settings, replace=True)

    return [
        Pairing(plan("pi" if fitted else "nse", fitted), plan("kge", fitted), ahead)
        for fitted, ahead in chosen
    ]


def _pair(pair: str | tuple[int, int]) -> tuple[int, int]:
    if not isinstance(pair, str):
        return pair
    if not (match := re.fullmatch(r"\s*(\d+)\s*(?:[:,]\s*(\d+)\s*)?", pair)):
        raise SettingsError(f"'{pair}' is not a pair of horizons in hours. Write it as 6:24.")
    return int(match[1]), int(match[2] or match[1])
