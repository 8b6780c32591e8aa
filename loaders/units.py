"""Units of water and of temperature, as files write them: `ML/day`, `0.1 mm`, `kg m-2 s-1`.

A unit is parsed into a size and powers of length and time, a kilogram being a litre of water.
General libraries of units read `Ml` and `ml` as different things, know no French, and take longer
to start than a file takes to load.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal, TypeVar

from tage.core.arrays import Floats
from tage.loaders.words import plain

Quantity = TypeVar("Quantity", float, Floats)

HOUR, DAY = 3600, 86_400
MM_KM2_PER_M3S = 86.4  # 1 m³/s for a day is 86.4 mm over 1 km²
PERCENT = "%", "percent", "per cent", "pct"
VOLUME_CHOICES = "m3, hm3, Ml or acre-feet"


@dataclass(frozen=True)
class Unit:
    """A unit, and its conversion to mm/day, m³/s or °C: stored = (value + offset) × size.

    For a rate, `seconds` is the time that it is per. If that is None, a depth or a volume is the
    total over its row's day or hour.
    """

    name: str = field(compare=False)
    kind: Literal["depth", "volume", "temperature", "height"]
    size: Fraction = Fraction(1)
    offset: float = 0
    seconds: int | None = field(default=None, compare=False)

    def to_stored(self, value: Quantity, *, hourly: bool = False) -> Quantity:
        """A value in the unit that the archive stores. Hourly depths are stored per hour."""
        size = self.size
        if hourly and self.kind == "depth" and self.seconds:
            size /= 24
        elif hourly and self.kind == "volume" and not self.seconds:
            size *= 24
        # A quotient keeps 9550 L/s at 9.55, where a product with 0.001 would not.
        return (value + self.offset) * float(size.numerator) / float(size.denominator)


_FOOT, _INCH, _LITRE = Fraction("0.3048"), Fraction("0.0254"), Fraction(1, 1000)
_US_GALLON, _IMPERIAL_GALLON = 231 * _INCH**3, Fraction("4.54609") * _LITRE
# Spellings, the size in metres and seconds, and the powers of length and of time.
_BASES: tuple[tuple[str, Fraction | int, int, int], ...] = (
    ("m metre meter", 1, 1, 0),
    ("mm millimetre millimeter", Fraction(1, 1000), 1, 0),
    ("cm centimetre centimeter", Fraction(1, 100), 1, 0),
    ("dam", 10, 1, 0),
    ("hm", 100, 1, 0),
    ("km", 1000, 1, 0),
    ("in inch inches", _INCH, 1, 0),
    ("ft foot feet", _FOOT, 1, 0),
    ("l litre liter kg", _LITRE, 3, 0),
    # Nobody measures a river in millilitres or cubic millimetres, so ml is ML and mm3 is Mm³.
    ("ml megalitre megaliter", 1000, 3, 0),
    ("gl gigalitre gigaliter mcm", 10**6, 3, 0),
    ("af acft acreft acrefeet acrefoot", 43_560 * _FOOT**3, 3, 0),
    ("kaf taf", 43_560_000 * _FOOT**3, 3, 0),
    ("usgal", _US_GALLON, 3, 0),
    ("impgal", _IMPERIAL_GALLON, 3, 0),
    ("usmgal", 10**6 * _US_GALLON, 3, 0),
    ("impmgal", 10**6 * _IMPERIAL_GALLON, 3, 0),
    ("cumec cms", 1, 3, -1),
    ("cfs cusec", _FOOT**3, 3, -1),
    ("kcfs", 1000 * _FOOT**3, 3, -1),
    ("min minute", 60, 0, 1),
    ("s sec second seconde", 1, 0, 1),
    ("h hr hour heure", HOUR, 0, 1),
    ("d day j jr jour", DAY, 0, 1),
)
_BASE_OF = {word: base[1:] for base in _BASES for word in base[0].split()}
_TEMPERATURES = {
    word: unit
    for unit, words in {
        Unit("°C", "temperature"): "c oc celsius centigrade degrees degres",
        Unit("°F", "temperature", Fraction(5, 9), -32): "f fahrenheit",
        Unit("K", "temperature", offset=-273.15): "k kelvin kelvins",
    }.items()
    for word in words.split()
}
# What is left of a unit in a header such as `Qls` or `precip_mm_day`.
_RUN_TOGETHER = {
    word: written
    for written, words in {
        "mm": "mm millimetres millimeters",
        "mm/d": "mmd mmday mmperday mmj mmjr mmjour mmparjour mmd1 mmj1 mmday1",
        "mm/h": "mmh mmhr mmhour mmperhour mmheure mmparheure mmh1",
        "mm/s": "mms mms1",
        "kg/m2": "kgm2",
        "kg/m2/s": "kgm2s kgm2s1",
        "in": "in inch inches",
        "in/d": "inday",
        "m": "m metres meters mofwaterequivalent",
        "m3/s": "m3s m3s1 m3sec m3pers cms cumec cumecs",
        "m3/d": "m3d m3day m3j m3jour",
        "l/s": "ls ls1 lsec lps",
        "ft3/s": "cfs ft3s ft3s1 ft3sec cusecs",
        "kcfs": "kcfs",
        "ml/d": "mld mlday",
        "hm3/d": "hm3d hm3day hm3j",
    }.items()
    for word in words.split()
}
RUN_TOGETHER = (*_RUN_TOGETHER, "ml", "hm3", *_TEMPERATURES, "degc", "degf")

_FACTOR = re.compile(
    r"(?:x|\*)?\s*(?:(?P<tenth>(?:tenths?|dixiemes?)(?: of an?| of| de)?)"
    r"|(?P<hundredth>(?:hundredths?|centiemes?)(?: of an?| of| de)?)"
    r"|10\s*(?:\^|\*\*|(?=-))\s*(?P<power>-?\d)"
    r"|(?P<number>1/10+|0[.,]0*1|10{0,6})(?:e|eme|th)?(?: de| of)?(?![\d.,]))\s*\*?\s*"
)
_TERM = re.compile(r"[\s.*·_]*(/|per |par )?\s*([a-z]+)(?:(?:\^|\*\*)?(-?\d))?")
_GALLONS = re.compile(
    r"(?:(?P<us>us)|(?P<imperial>imperial|imp|uk))?[ ._]*"
    r"(?P<million>m|millions? (?:of )?)?(?:gal(?:lon)?s?\b|gp?(?P<per>[dhm])$)"
)
_NAMES = {
    ("depth", Fraction(1)): "mm/day",
    ("depth", Fraction(1000)): "m/day",
    ("depth", 1000 * _INCH): "in/day",
    ("volume", Fraction(1)): "m³/s",
    ("volume", _LITRE): "L/s",
    ("volume", _FOOT**3): "ft³/s",
    ("volume", Fraction(1, DAY)): "m³/day",
    ("volume", Fraction(1000, DAY)): "ML/day",
    ("volume", Fraction(10**6, DAY)): "hm³/day",
}


@lru_cache(maxsize=1024)
def parse_unit(written: str) -> Unit | None:
    """Parse a unit of depth, volume or temperature. None for any other text."""
    text = re.sub(r"([¹²³⁰-⁹⁻]+)", r"^\1", written.replace("º", "°"))
    text = unicodedata.normalize("NFKD", text).replace("−", "-").lower().strip()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    factor = Fraction(1)
    if found := _FACTOR.match(text):
        factor, text = _factor_of(found), text[found.end() :]
    if unit := _TEMPERATURES.get(re.sub(r"^deg(ree|re)?s?(?=[cfk])", "", plain(text))):
        name = unit.name if factor == 1 else written
        return Unit(name, unit.kind, unit.size * factor, float(unit.offset / factor))
    measure = _measure(_RUN_TOGETHER.get(plain(text), _with_gallons_spelled(text)))
    if measure is None or measure[1] not in (1, 3):
        return None
    size, length, seconds = measure
    kind: Literal["depth", "volume"] = "depth" if length == 1 else "volume"
    size *= factor / (seconds or DAY) * (1000 * DAY if kind == "depth" else 1)
    return Unit(_NAMES.get((kind, size), written), kind, size, seconds=seconds)


def unit_named(written: str) -> Unit:
    """Parse a unit that is written in TAGE's own code, where an unknown one is a bug."""
    if (unit := parse_unit(written)) is None:
        raise ValueError(f"{written!r} is not a unit")
    return unit


def m3_in(written: str) -> float | None:
    """The m³ in a unit of volume. None for any other text, a flow's unit included."""
    unit = parse_unit(written)
    return float(unit.size * DAY) if unit and unit.kind == "volume" and not unit.seconds else None


def gallons_meant(written: str) -> list[str]:
    """The US and the imperial unit, for one in gallons that does not say which. Otherwise none."""
    both = [f"{kind} {written}" for kind in ("US", "imperial")]
    return both if all(map(parse_unit, both)) else []


def _with_gallons_spelled(text: str) -> str:
    """Turn `us mgd` into `usmgal/d`. The two gallons differ by a fifth, so one must be named."""
    found = _GALLONS.match(text)
    if not found or not (found["us"] or found["imperial"]):
        return text
    per = {"d": "/d", "h": "/h", "m": "/min", None: ""}[found["per"]]
    gallon = ("us" if found["us"] else "imp") + "m" * bool(found["million"]) + "gal"
    return gallon + per + text[found.end() :]


def _factor_of(found: re.Match[str]) -> Fraction:
    if found["number"]:
        return Fraction(found["number"].replace(",", "."))
    return Fraction(10) ** int(found["power"] or (-1 if found["tenth"] else -2))


def _measure(text: str) -> tuple[Fraction, int, int | None] | None:
    """The size in metres, the power of length, and the seconds that it is divided by."""
    text = re.sub(r"cubic (\w+)", r"\g<1>3", re.sub(r"\bacre[ -]", "acre", text))
    text = re.sub(r"^(mm\^?3|millions? (de |of )?m\^?3)", "mcm", text)
    size, length, divisors, position = Fraction(1), 0, [], 0
    while position < len(text):
        term = _TERM.match(text, position)
        base = term and (_BASE_OF.get(term[2]) or _BASE_OF.get(term[2].removesuffix("s")))
        if not term or not base or term[2] == "ms":
            return None
        power = int(term[3] or 1) * (-1 if term[1] else 1)
        amount, of_length, of_time = base
        if of_time and of_time * power != -1:
            return None
        if of_time:
            divisors.append(1 if of_length else int(amount))
        if of_length:
            size, length = size * Fraction(amount) ** power, length + of_length * power
        position = term.end()
    return (size, length, next(iter(divisors), None)) if len(divisors) < 2 else None


MILLIMETRES, CELSIUS = unit_named("mm"), unit_named("°C")
