"""Whether a table is a river's or a well's, as a station measures a flow or a head."""

from collections.abc import Mapping

from tage.loaders.tables.table import Table
from tage.loaders.vocabulary import OF_WELLS, VARIABLES, Heading
from tage.loaders.well_words import says_dry
from tage.loaders.words import quoted


def left_out_of_station(table: Table, headings: Mapping[int, Heading]) -> set[int]:
    """The columns of flows, heads or depths that give way to another of these.

    A flow comes before a head, and a head before a depth, unless `--column` names the other.
    """
    wells = [i for i, heading in headings.items() if heading.role in OF_WELLS]
    if not wells:
        return set()
    flows = [i for i, heading in headings.items() if heading.role == "flow"]
    filled = [i for i in wells if table.has_digits(i)]
    if not filled and not flows:  # the newest rows of a dry well have no number
        said = [*wells, *(i for i, heading in headings.items() if heading.role == "quality")]
        texts = {text for i in said for text in table.texts(i)}
        if any(says_dry(text) or text.startswith(("<", ">")) for text in texts):
            filled = wells
    named = [i for i in wells if headings[i].rank < 0]
    has_others = any(
        heading.role in VARIABLES and i not in wells for i, heading in headings.items()
    )
    if not named and (any(map(table.has_digits, flows)) or (has_others and not filled)):
        for i in filled[:1]:
            table.notes.append(
                f"Column {table.header[i]!r} was not read, as a station measures a flow or a head. "
                "To load the well with the same weather, give the file again with "
                f"--basin {quoted(f'{table.source.stem}_well')} "
                f"--column {quoted(f'{table.header[i]}={headings[i].role}')}."
            )
        return {*wells}
    roles = {headings[i].role for i in named or filled or wells}
    role = "head" if "head" in roles else "depth"
    kept = {i for i in named or filled or wells if headings[i].role == role}
    return {*flows, *wells, *_water_temperatures(table, headings)} - kept


def _water_temperatures(table: Table, headings: Mapping[int, Heading]) -> list[int]:
    """A logger records how warm the water is. Only beside other weather is that the air."""
    if any(heading.role in ("precip", "pet") for heading in headings.values()):
        return []
    found = [
        i
        for i, heading in headings.items()
        if heading.role == "temp" and heading.rank >= 0 and "air" not in table.header[i].lower()
    ]
    table.notes += [
        f"Column {table.header[i]!r} was not read, as it may be the water's temperature. If it is "
        f"the air's, add --column {quoted(f'{table.header[i]}=temp')}."
        for i in found
    ]
    return found
