"""The basins table: a code per row, with any of name, area, position, elevations and ground."""

import math
import re
from collections.abc import Sequence

import numpy as np

from tage.core.arrays import Floats
from tage.core.errors import DataError
from tage.loaders.reading import Basin, ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.finding import find_table
from tage.loaders.tables.numbers import MISSING_WORDS, read_numbers
from tage.loaders.tables.table import Cell, Table, text_of
from tage.loaders.units import VOLUME_CHOICES, Unit, m3_in
from tage.loaders.vocabulary import split_unit, understand, understand_storage
from tage.loaders.well_words import height_unit
from tage.loaders.words import plain

# Where several columns could have a role, the earlier word wins. CAMELS-FR's headers start with
# sta, and those of CAMELS-GB and Caravan with gauge.
_WORDS = {
    "basin": "code basin basincode basinid codebassin codestation stationcode stationid gaugeid "
    "stacodeh3 siteno sitecode id bassin station gauge catchment site reservoir",
    "name": "name nom libelle label stationname basinname gaugename libellestation stalabel",
    "area_km2": "areakm2 area surface surfacekm2 superficie superficiekm2 surfacebv catchmentarea "
    "drainagearea staareasnap",
    "lat": "lat latitude gaugelat latitudestation stayw84",
    "lon": "lon long lng longitude gaugelon longitudestation staxw84",
}
_KM2_PER = {"": 1, "km2": 1, "sqkm": 1, "ha": 0.01, "m2": 1e-6, "mi2": 2.589988, "sqmi": 2.589988}
_NUMERIC = ("area_km2", "lat", "lon")
_GROUND = re.compile(r"(?:ground(?:level|elevation)?|(?:altitude|cote)(?:du)?sol)(?:en|in)?(.*)")


class _BasinsLayout:
    def header_score(self, cells: Sequence[str]) -> int:
        positions = basin_columns(cells)
        known = len(positions) + len(_elevation_columns(cells)) + len(_capacity_columns(cells))
        known += len(_ground_columns(cells))
        return known if "basin" in positions and known > 1 else 0

    def is_data(self, header: Sequence[str], cells: Sequence[Cell]) -> bool:
        positions = basin_columns(header)
        numeric = [
            positions[name] for name in _NUMERIC if positions.get(name, math.inf) < len(cells)
        ]
        numeric += [i for i in _elevation_columns(header).values() if i < len(cells)]
        numeric += [
            i for i in (*_capacity_columns(header), *_ground_columns(header)) if i < len(cells)
        ]
        return any(re.fullmatch(r"[-−]?\d[\d.,\s]*", text_of(cells[i])) for i in numeric)


def is_basins_table(source: Source) -> bool:
    """Whether the file is a list of basins. A table with dated rows is never taken for one."""
    if (table := find_table(source, _BasinsLayout())) is None:
        return False
    codes = table.texts(basin_columns(table.header)["basin"])
    roles = {heading.role for heading in map(understand, table.header) if heading}
    is_dated = bool(roles & {"date", "day"}) or any("dateobs" in plain(h) for h in table.header)
    return not is_dated and len(set(codes)) > len(codes) / 2


def basins_table(source: Source) -> tuple[Table, int]:
    """The rows of a table that `read_basins` has accepted, and the position of their codes."""
    table = _required_table(source)
    positions = basin_columns(table.header)
    _area_unit(table, positions)  # to remove any row of units
    return table, positions["basin"]


def known_columns(header: Sequence[str]) -> set[int]:
    """The positions of the columns that have a meaning of their own."""
    named = *basin_columns(header).values(), *_elevation_columns(header).values()
    return {*named, *_capacity_columns(header), *_ground_columns(header)}


def _required_table(source: Source) -> Table:
    table = find_table(source, _BasinsLayout())
    if table is None:
        raise source.error("no header names a code with a name, area_km2, lat or lon. Add one")
    return table


def read_basins(source: Source, options: ReadOptions) -> dict[str, Basin]:
    """Read a table of basins, and return them by code."""
    table = _required_table(source)
    positions = basin_columns(table.header)
    km2_per_unit = _area_unit(table, positions)
    table.refuse_if_empty()
    numeric = {name: positions[name] for name in _NUMERIC if name in positions}
    numbers = read_numbers(table, list(numeric.values()), options, signed=numeric.values())
    if "area_km2" in numeric:
        numbers[numeric["area_km2"]] *= km2_per_unit

    elevations = _elevation_columns(table.header)
    heights = read_numbers(table, list(elevations.values()), options, signed=elevations.values())

    grounds = ground_heights(table, options)
    basins: dict[str, Basin] = {}
    for row, line in enumerate(table.lines):
        code = text_of(table.columns[positions["basin"]][row])
        name = text_of(table.columns[positions["name"]][row]) if "name" in positions else ""
        name = " ".join(name.split())
        values = [float(numbers[numeric[key]][row]) if key in numeric else None for key in _NUMERIC]
        values.append(None if grounds is None else float(grounds[row]))
        area, lat, lon, ground = (
            None if value is None or math.isnan(value) else value for value in values
        )
        try:
            deciles = _deciles({share: heights[i][row] for share, i in elevations.items()})
            known_name = None if name.lower() in MISSING_WORDS else name
            basin = Basin(code, known_name, area, lat, lon, hypsometry_m=deciles, ground_m=ground)
        except DataError as error:
            raise source.error(str(error).removesuffix("."), line) from None
        if basins.setdefault(code, basin) != basin:
            raise source.error(
                f"basin {code} is listed again with other values. Keep one row", line
            )
    return basins


def read_capacities(source: Source, options: ReadOptions) -> dict[str, float]:
    """The capacities of the reservoirs in a table of basins, in m³ by code."""
    table = find_table(source, _BasinsLayout())
    if table is None or not (columns := _capacity_columns(table.header)):
        return {}
    position, *others = columns
    if others or (m3 := m3_in(columns[position])) is None:
        raise source.error(
            f"the capacity needs one column, with {VOLUME_CHOICES} in its header. "
            "Write it as capacity_hm3",
            table.header_line,
        )
    positions = basin_columns(table.header)
    _area_unit(table, positions)  # to remove any row of units
    values, capacities = read_numbers(table, [position], options)[position], dict[str, float]()
    for row, code in enumerate(table.texts(positions["basin"])):
        if values[row] < 0:
            raise source.error(f"the capacity of {code} is negative. Correct it", table.lines[row])
        m3_held = round(float(values[row]) * m3, 4)
        # A table of rivers and reservoirs may have 0 for the rivers.
        if m3_held > 0 and capacities.setdefault(code, m3_held) != m3_held:
            cause = f"{code} is listed again with another capacity. Keep one row"
            raise source.error(cause, table.lines[row])
    return capacities


def ground_heights(table: Table, options: ReadOptions) -> Floats | None:
    """Each row's height of the ground in metres, if the table has such a column."""
    if grounds := _ground_columns(table.header):
        position, unit = next(iter(grounds.items()))
        table.take("ground", position)
        heights = read_numbers(table, [position], options, signed=[position])[position]
        return np.round(unit.to_stored(heights), 10)
    return None


def _ground_columns(header: Sequence[str]) -> dict[int, Unit]:
    matches = enumerate(_GROUND.fullmatch(plain(text)) for text in header)
    return {i: unit for i, match in matches if match and (unit := height_unit(match[1] or "m"))}


def _capacity_columns(header: Sequence[str]) -> dict[int, str]:
    """The unit of each column of capacities, by position."""
    headings = enumerate(map(understand_storage, header))
    return {i: heading.unit for i, heading in headings if heading and heading.role == "capacity"}


def basin_columns(header: Sequence[str]) -> dict[str, int]:
    """The positions of the code, name, area and position, where the header has them."""
    words = [plain(split_unit(text)[0]) for text in header]
    found = {name: [w for w in known.split() if w in words] for name, known in _WORDS.items()}
    return {name: words.index(matches[0]) for name, matches in found.items() if matches}


def _elevation_columns(header: Sequence[str]) -> dict[int, int]:
    """Find the columns `z000` to `z100`, keyed by the percentage of the area that lies lower."""
    matches = (re.fullmatch(r"z(\d?\d?\d)", plain(split_unit(text)[0])) for text in header)
    found = {int(match[1]): position for position, match in enumerate(matches) if match}
    return {share: found[share] for share in sorted(found) if share <= 100}


def _deciles(heights: dict[int, float]) -> list[float] | None:
    known = {share: height for share, height in heights.items() if not math.isnan(height)}
    if not known or min(known) > 10 or max(known) < 90:
        return None
    values = list(known.values())
    if values != sorted(values) or values[0] < -500 or values[-1] > 9000:
        raise DataError("the elevations must rise from z000 to z100, and be in metres. Check them")
    return [float(height) for height in np.interp(range(0, 101, 10), list(known), values)]


def _area_unit(table: Table, positions: dict[str, int]) -> float:
    """Return the factor from the area column's unit to km², and remove any row of units."""
    first = {name: text_of(table.columns[i][0]) for name, i in positions.items() if table.lines}
    unit = split_unit(table.header[positions["area_km2"]])[1] if "area_km2" in positions else ""
    if (
        first
        and not plain(first["basin"])
        and not _BasinsLayout().is_data(table.header, table.first_row)
    ):
        table.drop_first_row()
        unit = first.get("area_km2", "") or unit
    if plain(unit) not in _KM2_PER:
        raise table.source.error(f"the area's unit {unit!r} is unknown. Use km²", table.header_line)
    return _KM2_PER[plain(unit)]
