"""The units of a well's thresholds: heights such as `m NGF`, and depths such as `ft bgl`."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from tage.loaders.vocabulary import split_unit
from tage.loaders.words import plain

_SIZES = {"m": Fraction(1), "cm": Fraction(1, 100), "ft": Fraction("0.3048")}
_UNIT = re.compile(
    r"((?P<m>m|metres?|meters?)|(?P<cm>cm)|(?P<ft>ft|feet|foot))"
    r"((above)?(ngf.*|ign.*|a?od|a?m?sl|msl|sealevel|nap|nh?n|navd(88)?|ngvd(29)?)"
    r"|(?P<down>bgl|bgs|bls|below(the)?(ground|land|surface).*|sous(le)?(sol|tn)|(de)?profondeur"
    r"|depth|deep))?"
)
_DEPTH = re.compile(
    r"(?<![^\W_])(depths?|profondeurs?|prof)(?![^\W_])\.?( (de |d['’]|of ))?", re.IGNORECASE
)
_VALUES = re.compile(
    r"(head|cote|piezometrie|(niveau|cote)piezometrique|niveau(dela|de)?nappe|(ground)?waterlevel"
    r"|depth(towater)?|profondeur)(?P<unit>m|ft)?"
)


@dataclass(frozen=True)
class HeadUnit:
    """A length above a datum, or below the ground if `is_depth`."""

    name: str = field(compare=False)
    length: str
    is_depth: bool
    has_datum: bool = field(compare=False)

    @property
    def size(self) -> Fraction:
        """Its length in metres."""
        return _SIZES[self.length]

    def to_stored(self, value: float) -> float:
        """A value in metres."""
        return value * self.size.numerator / self.size.denominator

    def downwards(self) -> Self:
        """The same length, as a depth."""
        return replace(self, is_depth=True)


def head_unit(written: str) -> HeadUnit | None:
    """Parse a unit of height or of depth. None for any other text."""
    if not (found := _UNIT.fullmatch(plain(written))):
        return None
    length = next(name for name in _SIZES if found[name])
    is_depth = bool(found["down"])
    has_datum = not is_depth and found[0] != found[1]
    return HeadUnit(written if has_datum else length, length, is_depth, has_datum)


def names_heads(header: str) -> bool:
    """Whether it is that of a column of values such as `head_m` or `niveau (m NGF)`."""
    name, unit = split_unit(header)
    is_level = plain(name) in ("level", "niveau") and head_unit(unit) is not None
    return is_level or bool(_VALUES.fullmatch(plain(name)))


def unit_after(header: str) -> str:
    """The unit that ends a header such as `head_m`; empty if there is none."""
    found = _VALUES.fullmatch(plain(header))
    return (found and found["unit"]) or ""


def says_depth(header: str) -> bool:
    """Whether its words say that its values are below the ground."""
    return bool(_DEPTH.search(header))


def without_depth(header: str) -> str:
    """`Profondeur d'alerte` as `alerte`, so that the level has the same name as a river's."""
    return _DEPTH.sub("", header).strip(" _") or header
