"""The numbers of a table's variables: converted, added up, and checked."""

from contextlib import suppress

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.loaders.ledger import ledger_of
from tage.loaders.reading import ReadOptions
from tage.loaders.record_layout import Columns
from tage.loaders.source import Source
from tage.loaders.tables.numbers import read_numbers
from tage.loaders.tables.table import Table, text_of
from tage.loaders.units import HOUR, Unit
from tage.loaders.words import quoted, some

_TEMPERATURE = -90, 60, "is not an air temperature in °C"
# Values outside these ranges are impossible. PET formulas go slightly negative under dew.
POSSIBLE = {
    "precip_mm": (0, 2000, "is negative or impossible rain"),
    "pet_mm": (-1, 100, "is a negative or impossible PET"),
    **dict.fromkeys(("temp_c", "tmin", "tmax"), _TEMPERATURE),
    **dict.fromkeys(("flow_mm", "flow_m3s"), (0, np.inf, "is a negative flow")),
    **dict.fromkeys(("withdrawal_mm", "withdrawal_m3s"), (0, np.inf, "is a negative withdrawal")),
    **dict.fromkeys(("release_mm", "release_m3s"), (-np.inf, np.inf, "")),
    **dict.fromkeys(("storage_m3", "percent"), (0, np.inf, "is a negative storage")),
    "head_m": (-500, 6000, "is not a well's head"),
    "depth_m": (-90, 900, "is not the depth of the water in a well"),
    "capacity_m3": (1, np.inf, "is not a capacity"),
}
_EXTREMES = "tmin", "tmax"
# Words that observers write for no water, or for too little to measure.
_ZEROS = {
    "precip": ("t", "tr", "tr.", "trace", "traces"),
    "flow": ("dry", "zfl", "no flow", "zero flow", "sec", "à sec", "a sec", "assec"),
}
# How far below zero a model's arithmetic leaves a value that is nil.
_ROUNDING = {"precip": 0.005, "flow": 1e-6}
_NINES = 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 9999.999, 99999, 999999
_METRES_BELOW = 0.5
_KELVINS = 180, 335
_FEW, _FEW_SHARE = 3, 0.01


def read_values(
    table: Table,
    columns: Columns,
    options: ReadOptions,
    *,
    hourly: bool = False,
    noise_mm: float = 0,
) -> dict[str, Floats]:
    """Read and check each variable, in its stored unit. Rain down to −`noise_mm` becomes 0.

    A day without a mean temperature takes the average of its minimum and its maximum.
    """

    def read(names: list[str]) -> dict[str, Floats]:
        terms = {name: [columns.values[name], *columns.added.get(name, [])] for name in names}
        positions = {position: name for name in names for position, _ in terms[name]}
        signed = [i for i, name in positions.items() if POSSIBLE[name][0] < -9]
        zeros = {i: _ZEROS.get(_role(name), ()) for i, name in positions.items()}
        numbers, values = read_numbers(table, list(positions), options, signed, zeros=zeros), {}
        for name, term in terms.items():
            parts = []
            for position, unit in term:
                if unit.kind == "height":
                    numbers[position] = _without_nines(numbers[position])
                part = _converted(table, position, numbers[position], unit, hourly=hourly)
                if name == "precip_mm" and noise_mm:
                    part = np.where(part < -noise_mm, part, part.clip(0))
                part = _without_rounding(table, position, name, part)
                parts.append(possible(table, position, name, part, options))
            values[name] = parts[0] if len(parts) == 1 else np.round(np.sum(parts, axis=0), 10)
        return values

    ledger_of(table.source).apply(options, "date_order", "decimal", "missing", "drop_impossible")
    for name, first in columns.values.items():
        table.take(_role(name), *(i for i, _ in [first, *columns.added.get(name, [])]))
    values = read([name for name in columns.values if name not in _EXTREMES])
    mean = values.get("temp_c", np.full(len(table.lines), np.nan))
    if "tmin" in columns.values and np.isnan(mean).any():
        # A file that has mean temperatures is not refused for a fault in its minima or maxima.
        with suppress(*[] if np.isnan(mean).all() else [DataError]):
            middle = np.round(np.mean([*read([*_EXTREMES]).values()], axis=0), 10)
            values["temp_c"] = np.where(np.isnan(mean), middle, mean)
    return values


def refuse_if_metres(source: Source, name: str, most_rain: float) -> None:
    """Refuse rain called `tp` if it is small enough to be in metres.

    ECMWF gives `tp` in metres, but users often convert it to mm and keep the name, with no unit.
    """
    if name.strip().lower() == "tp" and 0 < most_rain < _METRES_BELOW:
        raise source.error(
            f"{name!r} has no unit and is never above {most_rain:.2g}, so it may be in metres. "
            f'Say which with --column "{name}=precip (m)" or --column "{name}=precip (mm)"'
        )


def _role(name: str) -> str:
    return name.partition("_")[0]


def _without_nines(values: Floats) -> Floats:
    """Take 999 or 9999 for a gap, unless the well's other readings are about as high."""
    others = values[~np.isin(values, _NINES)]
    codes = [code for code in _NINES if not (np.abs(others - code) < 20).any()]
    return np.where(np.isin(values, codes), np.nan, values)


def _without_rounding(table: Table, position: int, name: str, values: Floats) -> Floats:
    is_nil = (values < 0) & (values > -_ROUNDING.get(_role(name), 0))
    if not is_nil.any():
        return values
    table.notes.append(
        f"Values barely below 0 are read as 0 in column {table.header[position]!r}: "
        f"{is_nil.sum():,} in all."
    )
    return np.where(is_nil, 0, values)


def _converted(table: Table, position: int, values: Floats, unit: Unit, *, hourly: bool) -> Floats:
    if unit.kind == "depth" and unit.seconds == HOUR and not hourly:
        cause = f"column {table.header[position]!r} is per hour, but the rows are days"
        raise table.source.error(f"{cause}. Give daily totals, or times", table.header_line)
    if unit.size == 1 and not unit.offset:
        return unit.to_stored(values, hourly=hourly)
    # Rounding removes the last-bit noise that would tell two spellings of a value apart.
    return np.round(unit.to_stored(values, hourly=hourly), 10)


def possible(
    table: Table, position: int, name: str, values: Floats, options: ReadOptions
) -> Floats:
    """Refuse impossible values, or turn them into gaps if the user asked and they are few.

    Many impossible values suggest a wrong unit, so they are refused, unless they are the flows
    of a river that sometimes runs backwards.
    """
    low, high, cause = POSSIBLE[name]
    rows = np.flatnonzero((values < low) | (values > high))
    if not len(rows):
        return values
    header, given = table.header[position], values[~np.isnan(values)]
    are_few = len(rows) <= max(_FEW, _FEW_SHARE * len(given)) and len(rows) < len(given) / 2
    reverses = _role(name) == "flow" and len(rows) < len(given) / 2 and np.ptp(values[rows]) > 0
    if (are_few or reverses) and options.drop_impossible:
        lines = some((str(table.lines[row]) for row in rows), 5)
        count = (
            "1 impossible value is a gap"
            if len(rows) == 1
            else f"{len(rows)} impossible values are gaps"
        )
        table.notes.append(f"{count} in column {header!r} (line {lines}).")
        return np.where((values < low) | (values > high), np.nan, values)
    first = table.columns[position][rows[0]]
    remedy = f"So are {len(rows):,} of its {len(given):,} values. Check the unit in its header"
    if are_few:
        remedy = "Correct it, or make gaps of such values with --drop-impossible"
    elif reverses:
        remedy = (
            f"So are {len(rows):,} of its {len(given):,} values. If the river runs backwards at "
            "times, as with the tide, make gaps of them with --drop-impossible"
        )
    elif POSSIBLE[name] is _TEMPERATURE and _KELVINS[0] < given.min() <= given.max() < _KELVINS[1]:
        variable = name.removesuffix("_c")
        remedy = f"If it is in kelvins, add --column {quoted(f'{header}={variable} (K)')}"
    elif name.startswith("withdrawal") and np.ptp(values[rows]):
        remedy = "Give water taken as a positive withdrawal, and water returned as a release"
    elif values[rows[0]] < 0 and np.ptp(values[rows]) == 0:
        remedy = f"If it marks a missing value, add --missing={text_of(first)}"
    raise table.error(f"{cause}. {remedy}", position, first)
