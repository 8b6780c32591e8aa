"""The headers and units of a well's readings.

Only words that cannot mean a river's stage or depth are known, so `level` and `niveau` are not.
"""

import re
from fractions import Fraction

from tage.loaders.reading import GROUND
from tage.loaders.units import Unit
from tage.loaders.words import plain

METRES, FEET = Unit("m", "height"), Unit("ft", "height", Fraction("0.3048"))
_SIZES = {
    METRES: "m metre metres meter meters",
    Unit("cm", "height", Fraction(1, 100)): "cm",
    Unit("mm", "height", Fraction(1, 1000)): "mm",
    FEET: "ft foot feet pieds",
}
_UNITS = {word: unit for unit, words in _SIZES.items() for word in words.split()}
_DATUMS = {
    "NGF": "ngf ngfign69 ign69",
    "AOD": "aod od aodn",
    "NAP": "nap",
    "NAVD88": "navd88 navd1988",
    "NGVD29": "ngvd29 ngvd1929",
    "AHD": "ahd",
    GROUND: "ground groundlevel agl",
    "": "asl amsl msl sealevel",  # which is any country's own datum
}
_DATUM_OF = {word: datum for datum, words in _DATUMS.items() for word in words.split()}
_BELOW_GROUND = "bgl|bgs|bls|belowground(?:level|surface)?|belowlandsurface|souslesol|sol"
_UNIT = re.compile(
    f"(?P<size>{'|'.join(_UNITS)})"
    f"(?:(?:above)?(?P<datum>{'|'.join(_DATUM_OF)})|(?P<below>{_BELOW_GROUND}))?"
)
_WORDS = {
    "head": "head heads hydraulichead piezometrichead groundwaterhead groundwaterlevel gwlevel gwl "
    "groundwaterelevation piezometriclevel watertableelevation niveaunappe niveaudelanappe "
    "niveaunappeeau niveaupiezometrique niveaupiezo cotepiezometrique cotepiezo cotenappe "
    "cotedelanappe",
    "depth": "dtw depthtowater depthtowaterlevel depthtogroundwater depthtowatertable "
    "depthbelowground groundwaterdepth watertabledepth profondeurnappe profondeurdelanappe",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_HEADER = re.compile(f"({'|'.join(_ROLES)})(?:(?:en|in)?(?P<unit>{_UNIT.pattern}))?")
_ANY_LEVEL = re.compile(r"(?:water)?level|depth|niveau|profondeur|dip")
DRY = "dry"  # the flag of a day on which a well was dry
_DRY = re.compile(
    r"(?:well|borehole|site|puits|forage|piezometre|ouvrage|pointdeau)?(?:is|was)?"
    r"(?:dry|(?:a|as|en|enas)?sec|asseche|tari)(?:well|borehole)?"
)


def says_dry(text: str) -> bool:
    """Whether a cell, or one of its flags, is a word such as `dry` or `à sec`."""
    return any(_DRY.fullmatch(plain(part)) for part in re.split("[/:;,]", text))


def flagged_dry(flags: object) -> str:
    """The flags, with `DRY` among them."""
    parts = flags.split("/") if isinstance(flags, str) and flags else []
    return "/".join(dict.fromkeys([*parts, DRY]))


def well_heading(header: str) -> tuple[str, str] | None:
    """The role and unit of `head_m` or `Depth to water (ft)`; None for any other header."""
    name, _, bracketed = re.sub(r"\[", "(", header).partition("(")
    unit = re.sub(r"^(en|in) ", "", bracketed.strip(" )]"))
    if found := _HEADER.fullmatch(plain(name)):
        unit = unit or found["unit"] or ""
        role = "depth" if is_below_ground(unit) else _ROLES[found[1]]
        return (role, unit) if not unit or height_unit(unit) else None
    if found := _ANY_LEVEL.match(plain(name)):
        rest = plain(name)[found.end() :]
        if not (rest and unit) and is_below_ground(rest or unit):
            return "depth", rest or unit
    return None


def height_unit(written: str) -> Unit | None:
    """Parse a unit such as `m`, `m NGF` or `ft bgl`. None for any other text."""
    found = _UNIT.fullmatch(plain(written))
    return _UNITS[found["size"]] if found else None


def height_unit_in(header: str) -> str:
    """The unit of a header such as `gw_ft_bgs` or `level_mAOD`; empty if it has none."""
    words = re.findall(r"[^\W_]+", header)
    runs = ("".join(words[i:j]) for i in range(len(words)) for j in range(len(words), i, -1))
    return next((run for run in runs if height_unit(run)), "")


def may_be_of_well(header: str) -> str | None:
    """What an unknown header would be, `head` or `depth`, if the table were a well's."""
    word = plain(header)
    if re.search("depth|profondeur|dip", word):
        return "depth"
    return "head" if re.search("level|niveau|cote|head|piezo|nappe|elevation", word) else None


def is_below_ground(written: str) -> bool:
    """Whether a unit says that its values are depths, as `mbgl` does."""
    return bool((found := _UNIT.fullmatch(plain(written))) and found["below"])


def datum_in(written: str) -> str | None:
    """The datum that a unit names, as `m NGF` does."""
    found = _UNIT.fullmatch(plain(written))
    return _DATUM_OF.get(found["datum"]) or None if found else None
