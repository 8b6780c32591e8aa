"""The past days that an analogue experiment draws on, and how its rows are stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.archive import Archive, experiments
from tage.archive.connection import as_lists
from tage.archive.experiments import Experiment
from tage.archive.records import select_basins
from tage.archive.results import Input
from tage.core.arrays import Dates
from tage.core.errors import DataError
from tage.loaders.fields import Field
from tage.methods.analogues.fields import complete_days, situations_on, stored_fields
from tage.methods.analogues.kernels import RAIN_BOUNDS
from tage.methods.analogues.matching import Analogues, Matcher
from tage.methods.analogues.predictors import Describer
from tage.methods.analogues.search import Days
from tage.methods.analogues.settings import AnalogueSettings

# The demo's fields must not mix with real ones.
_DEFAULT_FIELDS = """
    SELECT field FROM field
    QUALIFY rank() OVER (ORDER BY starts_with(field, 'simulated_')) = 1 ORDER BY field
"""


@dataclass(frozen=True)
class History:
    """The past fields and rain of an experiment.

    `rain` has a column per basin, and a row for every day with rain data at all the basins. `days`
    are those among them that lie in the season and have their fields, on the day and on the next.
    """

    experiment: Experiment[AnalogueSettings]
    fields: list[Field]
    rain: pd.DataFrame
    days: Days
    describer: Describer
    skipped_fields: int
    skipped_rain: int

    def matcher(self, targets: Dates, candidates: Dates) -> Matcher:
        """Make a matcher, or refuse if some target has too few candidates to choose from."""
        settings = self.experiment.settings
        matcher = Matcher(targets, candidates, settings.season_days, settings.analogues)
        if matcher.fewest_candidates < settings.analogues:
            raise DataError(
                f"Too few years: a day has only {matcher.fewest_candidates} others of its season "
                f"to choose {settings.analogues} analogues from. Ingest more years, or change "
                "--months, --season-days or --analogues."
            )
        return matcher

    @property
    def inputs(self) -> list[Input]:
        """What a fingerprint covers: the rain up to the last day, and the fields a day further."""
        last = self.days.dates[-1]
        rain = [Input("rain", basin, last.item()) for basin in self.rain.columns]
        return rain + [Input("field", field.name, (last + 1).item()) for field in self.fields]


def plan(
    archive: Archive,
    basins: str | Sequence[str] | None,
    name: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool = False,
) -> Experiment[AnalogueSettings]:
    """Plan the experiment, with its default basins and fields written into its settings."""
    stored = experiments.stored(archive, AnalogueSettings).get(name or "")
    if basins or not stored:
        rainy = archive.column("SELECT DISTINCT basin FROM observation WHERE precip_mm IS NOT NULL")
        changes = {**changes, "basins": sorted(select_basins(archive, basins or rainy))}
    planned = experiments.plan(archive, AnalogueSettings, name, config, changes, replace=True)
    fields = planned.settings.field_names or archive.column(_DEFAULT_FIELDS)
    return experiments.plan(
        archive, AnalogueSettings, name, config, {**changes, "field_names": fields}, replace=replace
    )


def prepare(archive: Archive, experiment: Experiment[AnalogueSettings]) -> History:
    """Read the fields and the rain, and keep the days that have both."""
    settings = experiment.settings
    fields, rain = stored_fields(archive, settings.field_names), _rain(archive, settings.basins)
    if min(fields[0].mesh.shape) < 2:
        raise DataError("A grid needs two rows and two columns. Ingest a larger region.")
    complete, rainy = complete_days(fields), rain.index.to_numpy().astype("datetime64[D]")
    described = complete[np.isin(complete + 1, complete)]
    common = np.intersect1d(described, rainy)
    if not len(common):
        spans = [f"{field.name} {field.dates[0]} to {field.dates[-1]}" for field in fields]
        raise DataError(
            f"The fields ({', '.join(spans)}) and the rain ({rainy[0]} to {rainy[-1]}) have no "
            "common period. Ingest the same years of both."
        )
    span = np.arange(max(complete[0], rainy[0]), min(complete[-1], rainy[-1]) + 1)
    season = span[pd.DatetimeIndex(span).month.isin(settings.months)]
    dates = np.intersect1d(season, common)
    if not len(dates):
        raise DataError("No day of those months has both fields and rain. Check --months.")
    classes = np.searchsorted(RAIN_BOUNDS, rain.loc[dates].to_numpy()).astype(np.int8, order="C")
    days = Days(dates, situations_on(fields, dates), classes)
    describer = Describer(days.situations, tuple(field.name for field in fields), fields[0].mesh)
    no_fields = int((~np.isin(season, described)).sum())
    return History(
        experiment, fields, rain, days, describer, no_fields, len(season) - no_fields - len(dates)
    )


def store_rain(archive: Archive, history: History) -> None:
    """Store the experiment's own copy of the rain, which its views read."""
    name, dates = history.experiment.name, history.rain.index.to_numpy().astype("datetime64[D]")
    archive.execute("DELETE FROM analogue_rain WHERE experiment = $name", name=name)
    for basin, rain in history.rain.items():
        rows = {
            "date": dates,
            "precip_mm": rain.to_numpy(),
            "scored": np.isin(dates, history.days.dates),
        }
        archive.append("analogue_rain", pa.table(rows), experiment=name, basin=basin)


def analogue_rows(targets: Dates, candidates: Dates, found: Analogues) -> pa.Table:
    """The analogues found, as rows of the table `analogue_set`."""
    lists = candidates[found.days], found.distances, found.weights.astype(np.int16)
    names = ["date", "analogue_dates", "distances", "weights"]
    return pa.table([targets, *map(as_lists, lists)], names)


def _rain(archive: Archive, basins: tuple[str, ...]) -> pd.DataFrame:
    rows = archive.query(
        "SELECT basin, date, precip_mm FROM observation WHERE basin IN $codes "
        "AND precip_mm IS NOT NULL",
        codes=list(basins),
    )
    if lacking := sorted(set(basins) - set(rows["basin"])):
        basin = lacking[0]
        raise DataError(f"Basin {basin} has no daily rain. Ingest it under the same --basin.")
    rain = rows.pivot(index="date", columns="basin", values="precip_mm").dropna()
    if rain.empty:
        raise DataError("The basins' rain has no common period. Choose others with --basin.")
    return rain
