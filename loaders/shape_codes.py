"""Telling which shape is which basin's, from attributes of which only some are codes."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache

from tage.loaders.words import plain

_OF_ANOTHER = re.compile(r"down|next|aval|amont|upstr|parent")
_NOT_A_CODE = re.compile(
    r"elev|alt|height|area|surf|superf|km2|^len|leng|perim|slope|pente|year|annee|date|count(?!r)"
    r"|^(fid|ogcfid|objectid|oid|index)\d*$|^z$"
    r"|(lat|lon|lng|latitude|longitude|easting|northing|mean|min|max)$"
)
_OF_A_STATION = re.compile(
    r"gauge|gage|station|^sta(?!t)|stn|site|hru|nrfa|grdc|basin|bassin|catch|pegel|messstelle"
)
_IDENTIFIER = re.compile(r"code|^id|id$|^cd|num|no$|nr$|ref")
_NAME = re.compile(r"name|nom|libelle")
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0+)?")
_DIGITS_BEYOND_CHANCE = 7


class _Likelihood(IntEnum):
    """How likely an attribute is to hold the basins' codes, by its name."""

    NONE = 0
    UNKNOWN = 1
    BARE_ID = 2  # which may only number the rows
    IDENTIFIER = 3
    STATION = 4


def shapes_of(
    shapes: Sequence[Mapping[str, object]], codes: Collection[str]
) -> dict[str, list[int]]:
    """The positions of the shapes that have each code, in the likeliest attribute that has it.

    A short number may equal an altitude or a row's number by chance. So it counts only in a shape's
    likeliest attributes, or in one that has a code for most of the shapes.
    """
    exact, as_numbers = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for code in codes:
        # An agency's own file has its codes without the prefix that TAGE gives to that service.
        bare = re.sub(r"^(USGS|EA)-", "", code.upper())
        for name in {code.upper(), bare}:
            exact[name].append(code)
        if number := _WHOLE_NUMBER.fullmatch(bare):
            as_numbers[number[1]].append(code)
    matches = []
    for position, attributes in enumerate(shapes):
        labels = {
            name: str(value).strip().upper()
            for name, value in attributes.items()
            if value is not None
        }
        numbered = (name for name, label in labels.items() if re.search(r"\d", label))
        best = max(map(_likelihood, numbered), default=0)
        for name, label in labels.items():
            candidates, number = exact.get(label, []), _WHOLE_NUMBER.fullmatch(label)
            # A code that was stored as a number has lost its leading zeros, or gained decimals.
            if not candidates and number and label[0] != "0" and len(as_numbers[number[1]]) == 1:
                candidates = as_numbers[number[1]]
            is_sure = not number or len(label.partition(".")[0]) >= _DIGITS_BEYOND_CHANCE
            # A long code that is there to the letter is no chance, whatever the attribute's name.
            likelihood, is_spelt = _likelihood(name), is_sure and label in exact
            if (likelihood or is_spelt) and not _OF_ANOTHER.search(plain(name)):
                matches += [
                    (code, position, name, is_sure or likelihood >= best) for code in candidates
                ]
    counts = Counter(name for _, _, name, _ in matches)
    found: dict[str, dict[tuple[int, ...], set[int]]] = defaultdict(lambda: defaultdict(set))
    for code, position, name, is_sure in matches:
        if is_sure or counts[name] > max(1, len(shapes) / 2):
            found[code][is_sure, _likelihood(name), counts[name]].add(position)
    return {code: sorted(by_rank[max(by_rank)]) for code, by_rank in found.items()}


@lru_cache(maxsize=1024)
def _likelihood(attribute: str) -> _Likelihood:
    name = plain(attribute)
    if _NOT_A_CODE.search(name) or _OF_ANOTHER.search(name):
        return _Likelihood.NONE
    if name == "id":
        return _Likelihood.BARE_ID
    if _NAME.search(name):
        return _Likelihood.UNKNOWN
    is_identifier = _IDENTIFIER.search(name)
    if _OF_A_STATION.fullmatch(name) or (is_identifier and _OF_A_STATION.search(name)):
        return _Likelihood.STATION
    return _Likelihood.IDENTIFIER if is_identifier else _Likelihood.UNKNOWN
