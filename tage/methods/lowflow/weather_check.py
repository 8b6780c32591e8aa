"""Whether each generator's weather resembles the record's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.archive.records import modelled_rivers, read_record
from tage.calibration.split_sample import split
from tage.core.arrays import Floats, Integers
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.methods.lowflow.settings import changed, preset_settings
from tage.models.record import Record
from tage.scenarios import GENERATORS, Request

_YEAR = 365
_DRY_MM = 1.0


def check_scenarios(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    outlook: str | Sequence[float] | None = None,
    fill: str = "none",
    seed: int = 0,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Statistics of whole years of weather: a row for the record, and one for each generator.

    The columns are annual rain and PET, the standard deviation of daily and of annual rain, the
    share of days under 1 mm, and the mean and the year's longest length of spells of such days.
    """
    monitor, rows = monitor or Monitor(), []
    changes = {"fill": fill, "seed": seed} | ({"outlook": outlook} if outlook else {})
    settings = changed(preset_settings("national"), changes)
    names = [name for name in GENERATORS if name != "outlook" or outlook]
    for basin in monitor.track(modelled_rivers(archive, basins, monitor), "Generating"):
        try:
            record = read_record(archive, basin, settings.fill)
            split(record)  # which refuses a record too short to fit a generator on
        except DataError as error:
            monitor.refuse(error)
            continue
        new_years = np.flatnonzero(record.dates == record.dates.astype("datetime64[Y]"))
        new_years = new_years[new_years + _YEAR <= len(record.dates)]
        years = {"record": _years(record.forcing.precip, record.forcing.pet, new_years)}
        for name in names:
            years[name] = _generated(record, name, new_years, settings.seed, settings.outlook)
        rows += [{"basin": basin, "weather": name} | _statistics(*years[name]) for name in years]
    return pd.DataFrame(rows)


def _generated(
    record: Record, name: str, new_years: Integers, seed: int, outlook: tuple[float, ...]
) -> Floats:
    """The members of a forecast issued on each New Year's Eve, pooled."""
    years = []
    for eve in record.dates[new_years] - 1:
        request = Request(record.dates, record.forcing, np.array([eve]), _YEAR, None, seed, outlook)
        scenarios = GENERATORS[name](request)
        years.append(_years(scenarios.weather.precip, scenarios.weather.pet, scenarios.starts))
    return np.concatenate(years, axis=1)


def _years(precip: Floats, pet: Floats, starts: Integers) -> Floats:
    """[rain or PET, year, day]."""
    return np.stack([precip, pet])[:, starts[:, np.newaxis] + np.arange(_YEAR)]


def _statistics(rain: Floats, pet: Floats) -> dict[str, object]:
    edges = np.diff((rain < _DRY_MM).astype(int), axis=1, prepend=0, append=0)
    (year, firsts), (_, ends) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    spells = pd.Series(ends - firsts, dtype=float)
    return {
        "rain_mm": rain.sum(axis=1).mean(),
        "pet_mm": pet.sum(axis=1).mean(),
        "daily_sd_mm": rain.std(),
        "annual_sd_mm": rain.sum(axis=1).std(),
        "dry_days": (rain < _DRY_MM).mean(),
        "dry_spell_days": spells.mean(),
        "longest_spell_days": spells.groupby(year).max().mean(),
    }
