"""The rain, PET and temperature of a NetCDF file, with their units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tage.core.arrays import Floats
from tage.loaders.reading import ReadOptions
from tage.loaders.record_values import POSSIBLE
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import meaning_of, numbers_of
from tage.loaders.units import Unit
from tage.loaders.vocabulary import WEATHER_COLUMNS, unit_of


@dataclass(frozen=True)
class Variable:
    """A weather variable of a NetCDF file. `data` is the xarray variable itself.

    If it `is_rate`, its values are read as mm a day, whatever the time step.
    """

    name: str
    stored_as: str
    data: Any
    unit: Unit
    has_unit: bool
    is_rate: bool

    def read(self, part: Any = Ellipsis) -> Floats:
        """Its values, or a part of them, in the stored unit."""
        values = numbers_of(self.data[part], np.float32)
        return np.asarray(self.unit.to_stored(values))


def weather_variables(source: Source, variables: Any, options: ReadOptions) -> dict[str, Variable]:
    """Find the rain, PET and temperature, keyed by the columns in which they are stored.

    They are recognised by name or `standard_name`, or through `options.columns`.
    """
    found: dict[str, Variable] = {}
    for name, data in variables.items():
        heading = meaning_of(name, data, options)
        if heading is None or heading.role not in WEATHER_COLUMNS or name in data.dims:
            continue
        role, stored_as = heading.role, WEATHER_COLUMNS[heading.role]
        if stored_as in found:
            raise source.error(
                f"{found[stored_as].name} and {name} both give {role}. "
                f'Leave one out with --column "{name}=ignore"'
            )
        written = heading.unit
        if (unit := unit_of(role, written or ("°C" if role == "temp" else "mm"))) is None:
            known = "°C or K" if role == "temp" else "mm, m or kg m-2"
            raise source.error(f"the unit {written!r} of {name} is unknown. Convert it to {known}")
        found[stored_as] = Variable(name, stored_as, data, unit, bool(written), bool(unit.seconds))
    if not found:
        raise source.error(
            f"none of {', '.join(variables)} is known as rain, PET or temperature. "
            "Explain one with --column NAME=VARIABLE"
        )
    return found


def check_possible(source: Source, variable: Variable, days: Floats, *, noise_mm: float) -> None:
    """Refuse impossible daily values. Rain may be as low as −`noise_mm`."""
    low, high, _ = POSSIBLE[variable.stored_as]
    lowest = -noise_mm if variable.stored_as == "precip_mm" else low
    for value in days[(days < lowest) | (days > high)][:1]:
        unit = "°C" if variable.stored_as == "temp_c" else "mm"
        raise source.error(
            f"{variable.name} comes to {value:.4g} {unit} on a day, which is impossible. "
            "Check its attributes `units` and `_FillValue`"
        )
