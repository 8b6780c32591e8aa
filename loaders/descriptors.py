"""What else a basins table says: each basin's river, and any further columns of numbers."""

import math
from typing import NamedTuple

from tage.core.errors import DataError
from tage.loaders.basins import basins_table, known_columns
from tage.loaders.reading import ReadOptions
from tage.loaders.source import Source
from tage.loaders.tables.numbers import MISSING_WORDS, read_numbers
from tage.loaders.words import plain

_RIVER = "river", "rivername", "riviere", "coursdeau", "libellecoursdeau", "watercourse"


class Descriptions(NamedTuple):
    """By basin, and for `numbers` first by column. An empty cell is None."""

    rivers: dict[str, str | None]
    numbers: dict[str, dict[str, float | None]]
    unread: list[str]  # why a column that is mostly numbers was left out


def read_descriptions(source: Source, options: ReadOptions) -> Descriptions:
    """Read the columns that `read_basins` leaves. None of them can get the table refused."""
    table, code_column = basins_table(source)
    codes, known = table.texts(code_column), known_columns(table.header)
    found = Descriptions({}, {}, [])
    for column, header in enumerate(table.header):
        if column in known or not plain(header):
            continue
        texts = [" ".join(text.split()) for text in table.texts(column)]
        if plain(header) in _RIVER:
            names = (None if not text or text.lower() in MISSING_WORDS else text for text in texts)
            found.rivers.update(zip(codes, names, strict=True))
            continue
        try:
            values = read_numbers(table, [column], options, signed=[column])[column]
        except DataError as error:
            if sum(text.replace(".", "", 1).isdecimal() for text in texts) > 0.8 * len(texts):
                found.unread.append(str(error))
            continue
        numbers = (None if math.isnan(value) else float(value) for value in values)
        found.numbers[header.strip().lower()] = dict(zip(codes, numbers, strict=True))
    return found
