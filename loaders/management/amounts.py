"""An amount written with its unit, such as `0.5 m3/s`, `20 hm³` or `30 %`."""

import re
from dataclasses import dataclass

from tage.loaders.units import DAY, MM_KM2_PER_M3S, Unit, parse_unit

_AMOUNT = re.compile(r"(\d[\d\s]*(?:[.,]\d+)?)\s*(\D.*)")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_PERCENT = "%", "percent", "per cent"


@dataclass(frozen=True)
class Amount:
    """A number and its unit. A percentage has no unit, and its `value` is a fraction."""

    value: float
    unit: Unit | None

    @classmethod
    def of(cls, text: str) -> "Amount | None":
        """Parse an amount, or return None if the text is not one.

        `1,500` also gives None, because it could mean one and a half or fifteen hundred.
        """
        match = _AMOUNT.fullmatch(text.strip())
        if match is None or _MAY_BE_THOUSANDS.fullmatch(match[1].strip()):
            return None
        value = float(re.sub(r"\s", "", match[1]).replace(",", "."))
        if match[2].lower() in _PERCENT:
            return cls(value / 100, None)
        unit = parse_unit(match[2])
        return cls(value, unit) if unit and unit.kind != "temperature" else None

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
