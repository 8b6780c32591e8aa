"""The headers and units that TAGE understands, in English and French, as `plain` words."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from tage.core.arrays import Floats
from tage.core.errors import SettingsError
from tage.loaders.words import plain

Quantity = TypeVar("Quantity", float, Floats)


class Unit(NamedTuple):
    """stored = (value + offset) × numerator / denominator; a quotient keeps 9550 L/s at 9.55."""

    name: str
    numerator: float = 1
    denominator: float = 1
    offset: float = 0

    def to_stored(self, value: Quantity) -> Quantity:
        """A value in this unit, in the one that the archive stores."""
        return (value + self.offset) * self.numerator / self.denominator


def _spellings(units: Mapping[Unit, str]) -> dict[str, Unit]:
    return {word: unit for unit, words in units.items() for word in words.split()}


MILLIMETRES = Unit("mm/day")
CELSIUS = Unit("°C")
PER_DAY = [
    "mmd",
    "mmday",
    "mmperday",
    "mmj",
    "mmjr",
    "mmjour",
    "mmparjour",
    "mmd1",
    "mmj1",
    "mmday1",
]
PER_HOUR = ["mmh", "mmhr", "mmhour", "mmperhour", "mmheure", "mmparheure", "mmh1"]
_MM = " ".join(["mm millimetres millimeters", *PER_DAY, *PER_HOUR])
PER_SECOND = ["kgm2s1", "kgm2s", "mms1", "mms"]
_DEPTHS = _spellings(
    {
        MILLIMETRES: f"{_MM} kgm2",
        Unit("in/day", 25.4): "in inch inches inday",
        Unit("m/day", 1000): "m metres meters mofwaterequivalent",
        Unit("kg/m²/s", 86_400): " ".join(PER_SECOND),
    }
)
_TEMPERATURES = _spellings(
    {
        CELSIUS: "c degc oc celsius degreesc degrees degres degrescelsius",
        Unit("°F", 5, 9, -32): "f degf fahrenheit",
        Unit("K", offset=-273.15): "k kelvin",
    }
)
FLOW_UNITS = _spellings(
    {
        MILLIMETRES: _MM,
        Unit("m³/s"): "m3s m3s1 m3sec m3pers cms cumec cumecs",
        Unit("L/s", 1, 1000): "ls ls1 lsec lps",
        Unit("ft³/s", 0.028316846592): "cfs ft3s ft3s1 ft3sec cusecs",
    }
)
FLOW_UNIT_CHOICES = "mm, m3/s, l/s or cfs"
UNITS = {"precip": _DEPTHS, "pet": _DEPTHS, "flow": FLOW_UNITS} | dict.fromkeys(
    ("temp", "tmin", "tmax"), _TEMPERATURES
)

# Where several columns could be the date or the basin, the earlier word here wins.
_RECORD_WORDS = {
    "date": "targetdate validtime date dates datesr datetime dateheure timestamp "
    "datetimeutc timeutc yyyymmdd aaaammjj aaaammjjhh time temps",
    "issue": "issuedate issue issued forecastdate forecastreferencetime referencetime dateemission "
    "run rundate init initdate inittime",
    "lead": "lead leadtime leadday leaddays echeance",
    "member": "member membre realization realisation ensemblemember scenario number",
    "year": "year yr yyyy annee an",
    "month": "month mnth mon mo mois",
    "day": "day dd jour",
    "hour": "hour heure hh hr",
    "basin": "basin bassin basinid basincode codebassin codestation stationcode stationid gaugeid "
    "siteno code station gauge catchment site",
    "precip": "precip precipitation precipitations p ptot prcp prec ppt rain rainfall pluie pluies "
    "pluviometrie rr totalprecipitation precipitationsum precipitationamount tp "
    "pr precipitationflux",
    "pet": "pet e etp evap pe e0 et0 eto evaporation evapotranspiration potentialevaporation "
    "potentialevapotranspiration evapotranspirationpotentielle et0faoevapotranspiration",
    "temp": "temp t temperature tmean tmoy tavg tair tas meantemperature airtemperature "
    "temperaturemoyenne t2m 2mtemperature temperature2mmean",
    "tmin": "tmin tn tempmin mintemperature temperaturemin",
    "tmax": "tmax tx tempmax maxtemperature temperaturemax",
    "flow": "flow q qobs qo qj qjm qmnj debit debits discharge streamflow runoff riverflow "
    "observedflow debitobserve debitmoyen debitjournalier ecoulement dis "
    "watervolumetransportinriverchannel",
    "quality": "quality flowquality qualite flag qualityflag qflag qualitycode codequalite "
    "status statut qualification",
    "ignore": "ignore",
}
_ROLES = {word: role for role, words in _RECORD_WORDS.items() for word in words.split()}
_RANKS = {word: rank for rank, word in enumerate(_ROLES)}
_WITH_UNIT = {
    word + filler + unit: (word, unit)
    for word, role in _ROLES.items()
    for unit in UNITS.get(role, ())
    for filler in ("", "en", "in")
    if unit != "m" or len(word) > 3 or word == "tp"  # PM or ETPM is not in metres
}


class Heading(NamedTuple):
    """What a header stands for, with its unit as written, which may be unknown or empty."""

    role: str
    unit: str
    rank: int


@lru_cache(maxsize=4096)
def understand(header: str) -> Heading | None:
    """The meaning of `Qls`, `flow_mm` or `Pluie (mm)`; None for any other header."""
    name, bracketed = split_unit(header)
    word = plain(name)
    word, unit = (word, "") if word in _ROLES else _WITH_UNIT.get(word, ("", ""))
    return Heading(_ROLES[word], bracketed or unit, _RANKS[word]) if word else None


def chosen_flow_unit(text: str | None) -> Unit | None:
    """The unit that the user gave as an option, if any."""
    if text and plain(text) not in FLOW_UNITS:
        raise SettingsError(f"Unknown flow unit '{text}'. Use {FLOW_UNIT_CHOICES}.")
    return FLOW_UNITS[plain(text)] if text else None


def split_unit(header: str) -> tuple[str, str]:
    """The name and the bracketed unit of `Valeur (en m³/s)`."""
    match = re.fullmatch(r"([^(\[]+)[(\[](?:en |in )?(.*)[)\]]\s*", header, re.DOTALL)
    return (match[1], match[2].strip()) if match else (header, "")
