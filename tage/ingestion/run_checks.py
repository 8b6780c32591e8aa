"""Comparing the runs of a weather model with the basin's own weather."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tage.archive import Archive
from tage.archive.many import of_basins
from tage.core.errors import DataError
from tage.loaders.runs import WeatherRun

KINDS = "run rain", "run pet", "run temperature"  # in the order of a run's variables

_DAYS_TO_JUDGE = 300  # of runs, before their mean rain says anything of their unit
_ODD, _IMPOSSIBLE = 3, 8  # ratios to the basin's rain or PET, in either direction
_ODD_DEGREES = 20
_DRIZZLE_MM, _FEWEST_WET = 0.1, 10


class RunDoubt(NamedTuple):
    """A sign of a wrong unit: its kind and figure as in `record_doubt`, and a warning."""

    basin: str
    kind: str
    figure: float
    warning: str


def unlike_their_basins(archive: Archive, runs: dict[str, list[WeatherRun]]) -> Iterator[RunDoubt]:
    """Yield each sign of a wrong unit, and refuse the runs if it is certain.

    Rain varies so much that one run is only doubted where it is extreme.
    """
    if not runs:
        return
    spans = {
        (run.first_day, run.weather.shape[2]) for of_basin in runs.values() for run in of_basin
    }
    days = np.concatenate([np.datetime64(first) + np.arange(count) for first, count in spans])
    months = np.unique(days.astype("datetime64[M]").astype(int) % 12 + 1)
    for basin, *usual in archive.rows(
        f"""
        SELECT
            basin, avg(precip_mm), avg(pet_mm) FILTER (month(date) IN $months),
            avg(temp_c) FILTER (month(date) IN $months), max(precip_mm)
        FROM observation WHERE {of_basins(runs)} GROUP BY basin ORDER BY basin
        """,
        months=months.tolist(),
    ):
        yield from _unlike(basin, runs[basin], usual)


def _unlike(basin: str, runs: list[WeatherRun], usual: list[float]) -> Iterator[RunDoubt]:
    usual_rain, usual_pet, usual_temp, wettest = usual
    days = sum(run.weather.shape[2] for run in runs)
    rain, pet, temp = (
        values[~np.isnan(values)]
        for values in np.concatenate([run.weather.reshape(3, -1) for run in runs], axis=1)
    )
    if usual_rain and len(rain):
        contrast = (
            f"its rain averages {rain.mean():.2g} mm a day, and basin {basin}'s {usual_rain:.2g}"
        )
        is_long = len({run.first_day.month for run in runs}) > 6 and days >= _DAYS_TO_JUDGE
        if is_long and not 1 / _IMPOSSIBLE < rain.mean() / usual_rain < _IMPOSSIBLE:
            raise DataError(f"{contrast}. Check its unit, and state it in the header")
        is_faint = rain.max() < _DRIZZLE_MM and (rain > 0).sum() >= _FEWEST_WET
        is_extreme = rain.mean() > 2 * _ODD * usual_rain and rain.max() > 2 * wettest
        if is_faint or is_extreme or (is_long and not 1 / _ODD < rain.mean() / usual_rain < _ODD):
            ratio = float(rain.mean() / usual_rain)
            yield RunDoubt(basin, KINDS[0], ratio, f"{contrast}. Check its unit")
    if usual_pet and usual_pet > 1 and len(pet) and not 1 / _ODD < pet.mean() / usual_pet < _ODD:
        contrast = (
            f"its PET averages {pet.mean():.2g} mm a day, and basin {basin}'s {usual_pet:.2g}"
        )
        if pet.any() and not 1 / _IMPOSSIBLE < pet.mean() / usual_pet < _IMPOSSIBLE:
            raise DataError(
                f"{contrast} in those months. Check its unit, and state it in the header"
            )
        ratio = float(pet.mean() / usual_pet)
        yield RunDoubt(basin, KINDS[1], ratio, f"{contrast} in those months. Check its unit")
    if usual_temp is not None and len(temp) and abs(temp.mean() - usual_temp) > _ODD_DEGREES:
        warning = (
            f"its temperature averages {temp.mean():.0f} °C, and basin {basin}'s {usual_temp:.0f} "
            "in those months. Check its unit"
        )
        yield RunDoubt(basin, KINDS[2], float(temp.mean() - usual_temp), warning)
