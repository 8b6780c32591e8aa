"""The units of a well's thresholds: heights such as `m NGF`, and depths such as `ft bgl`."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from tage.loaders.units import Unit
from tage.loaders.vocabulary import split_unit
from tage.loaders.well_words import height_unit, is_below_ground, well_heading
from tage.loaders.words import plain

_DEPTH = re.compile(
    r"(?<![^\W_])(depths?|profondeurs?|prof)(?![^\W_])\.?( (de |d['’]|of ))?", re.IGNORECASE
)
# In a record these could be a river's stage. Here, one that is will be refused for its station.
_VALUES = re.compile(r"(cote|waterlevel|depth|profondeur)(?P<unit>m|ft)?")


@dataclass(frozen=True)
class HeadUnit:
    """A length above a datum, or below the ground if `is_depth`."""

    name: str = field(compare=False)
    length: Unit
    is_depth: bool

    @property
    def size(self) -> Fraction:
        """Its length in metres."""
        return self.length.size

    @property
    def has_datum(self) -> bool:
        """Whether it says what it is above, as `m NGF` does."""
        return self.name != self.length.name

    def to_stored(self, value: float) -> float:
        """A value in metres."""
        return self.length.to_stored(value)


def head_unit(written: str) -> HeadUnit | None:
    """Parse a unit of height or of depth. None for any other text, and for mm, which is a flow."""
    if (length := height_unit(written)) is None or length.name == "mm":
        return None
    is_depth = is_below_ground(written)
    is_bare = re.fullmatch(r"c?m|met(re|er)s?|ft|foot|feet|pieds", plain(written))
    return HeadUnit(length.name if is_depth or is_bare else written, length, is_depth)


def names_heads(header: str) -> bool:
    """Whether it is that of a column of values such as `head_m` or `niveau (m NGF)`."""
    name, unit = split_unit(header)
    is_level = plain(name) in ("level", "niveau") and head_unit(unit)
    return bool(is_level or well_heading(header) or _VALUES.fullmatch(plain(name)))


def unit_after(header: str) -> str:
    """The unit that ends a header such as `depth_m`; empty if there is none."""
    if heading := well_heading(header):
        return heading[1]
    found = _VALUES.fullmatch(plain(header))
    return (found and found["unit"]) or ""


def says_depth(header: str) -> bool:
    """Whether its words say that its values are below the ground."""
    role, _ = well_heading(header) or ("", "")
    return role == "depth" or bool(_DEPTH.search(header))


def without_depth(header: str) -> str:
    """`Profondeur d'alerte` as `alerte`, so that the level has the same name as a river's."""
    return _DEPTH.sub("", header).strip(" _") or header
