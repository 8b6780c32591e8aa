"""Checking the parameters that a user gives: their names, values and bounds."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from tage.core.arrays import Floats
from tage.core.errors import SettingsError
from tage.models import Model
from tage.models.parameters import Parameter

Parameters: TypeAlias = "Mapping[str, float] | Sequence[float] | pd.Series[float] | Floats"


def checked_values(model: Model, given: Parameters) -> Floats:
    """The parameters in the model's order, each within its range."""
    names = [parameter.name for parameter in model.parameters]
    try:
        values = pd.Series(given, dtype=float)
    except (TypeError, ValueError):
        raise SettingsError(f"{_takes(model)}, each a number.") from None
    if not pd.api.types.is_integer_dtype(values.index):
        written = ", ".join(map(str, values.index))
        values = values.rename(lambda name: str(name).lower())
        if sorted(values.index) != sorted(map(str.lower, names)):
            raise SettingsError(f"{_takes(model)}, and not {written}.")
        values = values[[name.lower() for name in names]]
    if len(values) != len(names):
        raise SettingsError(f"{_takes(model)}, and not {len(values)}.")
    for parameter, value in zip(model.parameters, values, strict=True):
        _require_in_range(parameter, value)
    return values.to_numpy(float, copy=True)


def count_of(given: Parameters) -> int:
    """How many parameters are given."""
    if not isinstance(given, Sized):
        raise SettingsError("Give the parameters as a list of numbers, or by name.")
    return len(given)


def checked_snowfall(snowfall_mm: float | Sequence[float] | None) -> Floats | None:
    """A yearly snowfall, or one for each band, as an array."""
    try:
        return None if snowfall_mm is None else np.array(snowfall_mm, float, ndmin=1)
    except (TypeError, ValueError):
        raise SettingsError("snowfall_mm must be a positive depth, or a list of them.") from None


def narrowed(
    model: Model, fixed: Mapping[str, float] | None, bounds: Mapping[str, Sequence[float]] | None
) -> list[Parameter]:
    """The ranges to search. That of a fixed parameter is a single value."""
    ranges = {parameter.name.lower(): parameter for parameter in model.parameters}
    fixed, bounds = {} if fixed is None else fixed, {} if bounds is None else bounds
    if not (hasattr(fixed, "items") and hasattr(bounds, "items")):
        raise SettingsError('Give `fixed` and `bounds` by name, as in fixed={"X4": 1.7}.')
    asked = [*((name, (value, value)) for name, value in fixed.items()), *bounds.items()]
    names = [str(name).lower() for name, _ in asked]
    for name, (written, ends) in zip(names, asked, strict=True):
        if name not in ranges:
            raise SettingsError(f"{_takes(model)}, and not {written}.")
        if names.count(name) > 1:
            raise SettingsError(f"{written} is given twice. Either fix it or bound it.")
        try:
            low, high = map(float, ends)
        except (TypeError, ValueError):
            raise SettingsError(
                f'Fix {written} at a number, or bound it as in {{"{written}": (low, high)}}.'
            ) from None
        for end in low, high:
            _require_in_range(ranges[name], end)
        if low > high:
            raise SettingsError(f"The bounds of {written} are the wrong way round.")
        ranges[name] = replace(ranges[name], low=low, high=high)
    return [*ranges.values()]


def _takes(model: Model) -> str:
    names = [parameter.name for parameter in model.parameters]
    return f"{model.name} takes the {len(names)} parameters {', '.join(names)}"


def _require_in_range(parameter: Parameter, value: float) -> None:
    # The optimiser's bounds come back from another scale, so allow for a rounding error.
    if not parameter.low <= round(value, 6) <= parameter.high:
        raise SettingsError(
            f"{parameter.label} = {value:g} is out of range. Give a value from "
            f"{parameter.low:g} to {parameter.high:g}."
        )
