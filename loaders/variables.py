"""The variables of a NetCDF file that TAGE stores, with their units."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tage.core.arrays import Floats
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import ReadOptions
from tage.loaders.record_values import POSSIBLE
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import meaning_of, numbers_of, terms_of
from tage.loaders.units import Unit
from tage.loaders.vocabulary import (
    FLOWING,
    OF_WELLS,
    VARIABLES,
    WEATHER_COLUMNS,
    likely_variables,
    unit_of,
)
from tage.loaders.words import plain, quoted, some

_TEMPERATURES = "temp", "tmin", "tmax"


@dataclass(frozen=True, eq=False)
class Variable:
    """A variable of a NetCDF file. `data` is the xarray variable itself.

    `written` is its unit in the file, and `unit` is None for a flow or an unknown one. Depths are
    added to those of `others`, and temperatures are averaged with them.
    """

    name: str
    role: str
    data: Any
    written: str
    unit: Unit | None
    others: tuple["Variable", ...] = ()

    @property
    def stored_as(self) -> str:
        """The column of a weather variable."""
        return WEATHER_COLUMNS[self.role]

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Its attributes, with those of the file that tell where it came from."""
        return dict(self.data.attrs)

    @property
    def is_amount(self) -> bool:
        """Whether it is a depth per step. A rate is read in mm a day, whatever the step."""
        return self.role in ("precip", "pet") and not (self.unit and self.unit.seconds)

    @property
    def names(self) -> list[str]:
        """Those of the file's variables that it is made of."""
        return [variable.name for variable in (self, *self.others)]

    @property
    def label(self) -> str:
        """What to call it in a summary."""
        return (" and " if self.role == "temp" else " + ").join(self.names)

    def read(self, part: Any = Ellipsis) -> Floats:
        """Its values, or a part of them, in the stored unit."""
        values = numbers_of(self.data[part], np.float32)
        total = self.unit.to_stored(values) if self.unit else values
        for other in self.others:
            total = total + other.read(part)
        return np.asarray(total / len(self.names) if self.role == "temp" else total)


def known_variables(source: Source, variables: Any, options: ReadOptions) -> list[Variable]:
    """The variables that are known by name or `standard_name`, or through `options.columns`."""
    present, found = set(map(plain, variables)), list[Variable]()
    sums = [
        terms for terms in map(terms_of, options.columns) if len(terms) > 1 and present & {*terms}
    ]
    if absent := [term for terms in sums for term in terms if term not in present]:
        lacking = absent[0]
        raise source.error(f"it has no variable {lacking!r} to add. Check --column")
    for name, data in variables.items():
        heading = meaning_of(name, data, options)
        if heading is None or heading.role not in VARIABLES or data.dims in ((), (name,)):
            continue
        if heading.role in OF_WELLS:  # only tables give heads
            continue
        role, written = heading.role, heading.unit
        default = "°C" if role in _TEMPERATURES else "mm"
        unit = None if role in FLOWING else unit_of(role, written or default)
        variable = Variable(name, role, data, written, unit)
        earlier = next(
            (variable for variable in found if variable.role == role and role not in FLOWING), None
        )
        if earlier is None:
            found.append(variable)
        elif any({plain(earlier.name), plain(name)} <= {*terms} for terms in sums):
            found = [
                _joined(source, known, variable) if known is earlier else known for known in found
            ]
        else:
            raise source.error(
                f"{earlier.name} and {name} both give {role}. "
                f"Leave one out with --column {quoted(f'{name}=ignore')}"
            )
    return found


def weather_variables(source: Source, variables: Any, options: ReadOptions) -> dict[str, Variable]:
    """Find the rain, PET and temperature, keyed by the columns in which they are stored.

    Without a mean temperature, that of the lowest and the highest is taken.
    """
    found = {known.role: known for known in known_variables(source, variables, options)}
    roles = {name: known.role for known in found.values() for name in known.names}
    extremes = [found[role] for role in ("tmin", "tmax") if role in found]
    if "temp" not in found and len(extremes) == 2:
        found["temp"] = replace(_joined(source, *extremes), role="temp")
    weather = {known.stored_as: known for role, known in found.items() if role in WEATHER_COLUMNS}
    if not weather and extremes:
        raise source.error(
            "it has only one of the lowest and the highest temperature. Put both in one file or "
            "one ZIP, or give the mean"
        )
    if not weather:
        raise source.error(
            f"none of {some(variables)} is known as rain, PET or temperature. "
            "Explain one with --column NAME=VARIABLE"
        )
    for variable in weather.values():
        _require_unit(source, variable)
        ledger_of(source).taken |= {name: roles[name] for name in variable.names}
    return weather


def _joined(source: Source, first: Variable, other: Variable) -> Variable:
    for variable in first, other:
        _require_unit(source, variable)
    if first.is_amount != other.is_amount or set(first.data.dims) != set(other.data.dims):
        raise source.error(
            f"{first.name} and {other.name} cannot be combined, as they are not both rates or both "
            "amounts on the same dimensions. Convert one"
        )
    aligned = replace(other, data=other.data.transpose(*first.data.dims))
    return replace(first, others=(*first.others, aligned))


def _require_unit(source: Source, variable: Variable) -> None:
    if variable.unit is None:
        known = "°C or K" if variable.role in _TEMPERATURES else "mm, m or kg m-2"
        raise source.error(
            f"the unit {variable.written!r} of {variable.name} is unknown. Convert it to {known}"
        )


def worth_reading(variables: Any, used: Iterable[Variable], options: ReadOptions) -> Iterator[str]:
    """Warn of variables left out that may hold what the file otherwise lacks."""
    roles = {variable.role: variable for variable in used}
    explained = {term for header in options.columns for term in terms_of(header)}
    names = (
        name for name, variable in variables.items() if not meaning_of(name, variable, options)
    )
    rain = roles.get("precip")
    liquid = rain and f"{rain.name} {rain.attributes.get('standard_name', '')}".lower()
    for name in (name for name in names if plain(name) not in explained):
        is_snow = plain(name) in ("snow", "snowfall", "snowf", "prsn", "sf", "neige", "prenei")
        if rain and liquid and is_snow and not rain.others and "rain" in liquid:
            option = quoted(f"{rain.name}+{name}=precip")
            yield f"{name} was not read. If {rain.name} leaves out the snow, add --column {option}"
        for role in sorted(likely_variables(name) & WEATHER_COLUMNS.keys() - roles.keys()):
            if role != "temp" or not {"tmin", "tmax"} <= roles.keys():
                option = quoted(f"{name}={role}")
                yield f"{name} was not read. If it should be, add --column {option}"


def check_possible(source: Source, variable: Variable, days: Floats, *, noise_mm: float) -> None:
    """Refuse impossible daily values. Rain may be as low as −`noise_mm`."""
    low, high, _ = POSSIBLE[variable.stored_as]
    lowest = -noise_mm if variable.stored_as == "precip_mm" else low
    if len(impossible := days[(days < lowest) | (days > high)]):
        value = impossible[0]
        unit = "°C" if variable.stored_as == "temp_c" else "mm"
        raise source.error(
            f"{variable.name} comes to {value:.4g} {unit} on a day, which is impossible. "
            "Check its attributes `units` and `_FillValue`"
        )
