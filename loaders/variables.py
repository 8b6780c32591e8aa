"""The rain, PET and temperature of a NetCDF file, with their units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tage.core.arrays import Floats
from tage.loaders.reading import ReadOptions
from tage.loaders.record_table import POSSIBLE
from tage.loaders.source import Source
from tage.loaders.vocabulary import PER_DAY, PER_HOUR, PER_SECOND, UNITS, Unit, understand
from tage.loaders.words import plain

_STORED_AS = {"precip": "precip_mm", "pet": "pet_mm", "temp": "temp_c"}


@dataclass(frozen=True)
class Variable:
    """`data` is the file's own variable. One that `is_rate` gives mm a day, whatever its step."""

    name: str
    stored_as: str
    data: Any
    unit: Unit
    has_unit: bool
    is_rate: bool

    def read(self, part: Any = Ellipsis) -> Floats:
        """Its values, or a part of them, in the stored unit."""
        values = np.ma.filled(self.data[part].astype(np.float32), np.nan)
        return np.asarray(self.unit.to_stored(values))


def weather_variables(source: Source, variables: Any, options: ReadOptions) -> dict[str, Variable]:
    """By stored name. They are known by name or `standard_name`, or through `options.columns`."""
    meanings = {plain(name): meaning for name, meaning in options.columns.items()}
    found: dict[str, Variable] = {}
    for name, data in variables.items():
        words = meanings.get(plain(name), ""), name, str(getattr(data, "standard_name", ""))
        heading = next(filter(None, map(understand, words)), None)
        if heading is None or heading.role not in _STORED_AS or name in data.dimensions:
            continue
        role, stored_as = heading.role, _STORED_AS[heading.role]
        own = str(getattr(data, "units", ""))
        written = heading.unit or own if plain(name) in meanings else own or heading.unit
        if stored_as in found:
            raise source.error(
                f"{found[stored_as].name} and {name} both give {role}. "
                f'Leave one out with --column "{name}=ignore"'
            )
        word = plain(written) or ("c" if role == "temp" else "mm")
        if word not in UNITS[role]:
            known = "°C or K" if role == "temp" else "mm, m or kg m-2"
            raise source.error(f"the unit {written!r} of {name} is unknown. Convert it to {known}")
        unit = Unit("mm/h", 24) if word in PER_HOUR else UNITS[role][word]
        is_rate = word in PER_DAY + PER_HOUR + PER_SECOND
        found[stored_as] = Variable(name, stored_as, data, unit, bool(plain(written)), is_rate)
    if not found:
        raise source.error(
            f"none of {', '.join(variables)} is known as rain, PET or temperature. "
            'Explain one as in --column "NAME=precip"'
        )
    return found


def check_possible(source: Source, variable: Variable, days: Floats, *, noise_mm: float) -> None:
    """Refuse daily values that cannot be. Rain may be as low as −`noise_mm`."""
    low, high, _ = POSSIBLE[variable.stored_as]
    lowest = -noise_mm if variable.stored_as == "precip_mm" else low
    for value in days[(days < lowest) | (days > high)][:1]:
        unit = "°C" if variable.stored_as == "temp_c" else "mm"
        raise source.error(
            f"{variable.name} comes to {value:.4g} {unit} on a day, which is impossible. "
            "Check its attributes `units` and `_FillValue`"
        )
