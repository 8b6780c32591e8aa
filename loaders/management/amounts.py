"""An amount written with its unit, such as `0.5 m3/s`, `20 hm³` or `30 %`."""

import re
from dataclasses import dataclass, field

from tage.core.errors import SettingsError
from tage.loaders.units import DAY, MM_KM2_PER_M3S, PERCENT, Unit, parse_unit

_GROUPED = r"[1-9]\d{0,2}(?P<separator>[\s'’.,])\d{3}(?:(?P=separator)\d{3})*"
_AMOUNT = re.compile(
    rf"(?P<number>(?P<whole>{_GROUPED}|\d+)(?:(?P<mark>[.,])(?P<decimals>\d+))?)"
    r"\s*(?P<unit>(?:10\s*\^|[^\d\s.,]).*)"
)
_READS_TWO_WAYS = re.compile(r"([1-9]\d{0,2})[.,](\d{3})")


class AmbiguousAmountError(SettingsError, ValueError):
    """An amount's point or comma may mark its decimals or its thousands.

    It is a `ValueError` so that pydantic tells which key it is about.
    """


@dataclass(frozen=True)
class Amount:
    """A number and its unit. A percentage has no unit, and its `value` is a fraction."""

    value: float
    unit: Unit | None
    written_unit: str = field(default="", compare=False)

    @classmethod
    def of(cls, text: str) -> "Amount | None":
        """Parse an amount, or return None if the text is not one.

        `1,500` and `1.500` are refused: each could mean one and a half or fifteen hundred.
        """
        match = _AMOUNT.fullmatch(text.strip())
        if match is None or (match["mark"] and match["mark"] == match["separator"]):
            return None
        written, two_ways = match["unit"], _READS_TWO_WAYS.fullmatch(match["number"])
        whole, decimals = two_ways.groups() if two_ways else match.group("whole", "decimals")
        value = float(re.sub(r"\D", "", whole) + f".{decimals or 0}")
        if written.lower() in PERCENT:
            return cls(value / 100, None)
        unit = parse_unit(written)
        if unit is None or unit.kind == "temperature":
            return None
        if two_ways:
            small = f"{value:g}" if decimals.endswith("0") else f"{whole}.{decimals}0"
            raise AmbiguousAmountError(
                f"'{text}' can be read in two ways. Is it {value:g} or {whole} {decimals}? "
                f'Write "{small} {written}" or "{whole}{decimals} {written}".'
            )
        return cls(value, unit, written)

    @property
    def is_flow(self) -> bool:
        """Whether it is a volume or a depth per unit of time."""
        return bool(self.unit and self.unit.seconds)

    @property
    def m3(self) -> float | None:
        """The amount in m³, or None if it is not a volume."""
        if self.unit is None or self.unit.kind != "volume" or self.is_flow:
            return None
        return self.unit.to_stored(self.value * DAY)

    def mm(self, area_km2: float | None) -> float | None:
        """Convert a flow to mm/day. None for a percentage, or if the area is needed and unknown."""
        if self.unit is None or (self.unit.kind == "volume" and not area_km2):
            return None
        stored = self.unit.to_stored(self.value)
        if area_km2 and self.unit.kind == "volume":
            return stored * MM_KM2_PER_M3S / area_km2
        return stored
