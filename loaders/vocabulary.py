"""The headers that TAGE understands, in English and French, as `plain` words."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from tage.core.errors import SettingsError
from tage.loaders.periods import split_period
from tage.loaders.units import MILLIMETRES, PERCENT, RUN_TOGETHER, Unit, gallons_meant, parse_unit
from tage.loaders.well_words import datum_in, height_unit, is_below_ground, well_heading
from tage.loaders.words import plain, quoted

INFLUENCES = "withdrawal", "release"
FLOWING = "flow", *INFLUENCES  # these are stored both as depths and as volumes
OF_WELLS = "head", "depth"
# The kinds of unit that each variable can be in.
VARIABLES = {
    "precip": ("depth",),
    "pet": ("depth",),
    **dict.fromkeys(FLOWING, ("depth", "volume")),
    **dict.fromkeys(("temp", "tmin", "tmax"), ("temperature",)),
    **dict.fromkeys(OF_WELLS, ("height",)),
}
WEATHER_COLUMNS = {"precip": "precip_mm", "pet": "pet_mm", "temp": "temp_c"}
FLOW_UNIT_CHOICES = "mm, m3/s, l/s, cfs, ML/day or hm3/day"

# Where several columns could be the date or the basin, the earlier word here wins.
_RECORD_WORDS = {
    "date": "targetdate validtime date dates datesr datetime dateheure timestamp "
    "datetimeutc timeutc yyyymmdd aaaammjj aaaammjjhh time temps",
    "issue": "issuedate issue issued forecastdate forecastreferencetime referencetime dateemission "
    "run rundate init initdate inittime",
    "lead": "lead leadtime leadday leaddays echeance",
    "member": "member membre realization realisation ensemblemember scenario number",
    "year": "year yr yyyy annee an aaaa",
    "month": "month mnth mon mo mois mm",
    "day": "day dd jour jj",
    "doy": "doy yday dayofyear julianday jday jourjulien",
    "hour": "hour heure hh hr",
    "basin": "basin bassin basinid basincode codebassin codestation stationcode stationid gaugeid "
    "siteno code station gauge catchment site",
    "precip": "precip precipitation precipitations p ptot prcp prec ppt rain rainfall pluie pluies "
    "pluviometrie rr totalprecipitation precipitationsum precipitationamount tp "
    "pr precipitationflux rainfallamount rainfallflux lwethicknessofprecipitationamount "
    "lweprecipitationrate tprate mtpr",
    "pet": "pet e etp evap pe e0 et0 eto evaporation evapotranspiration potentialevaporation "
    "potentialevapotranspiration evapotranspirationpotentielle et0faoevapotranspiration "
    "waterpotentialevaporationflux waterpotentialevaporationamount "
    "waterpotentialevapotranspirationflux waterpotentialevapotranspirationamount",
    "temp": "temp t temperature tmean tmoy tavg tair tas meantemperature airtemperature "
    "temperaturemoyenne t2m 2mtemperature temperature2mmean",
    "tmin": "tmin tn tasmin mn2t24 tempmin mintemperature temperaturemin",
    "tmax": "tmax tx tasmax mx2t24 tempmax maxtemperature temperaturemax",
    "flow": "flow q qobs qo qj qjm qmnj debit debits discharge streamflow runoff riverflow "
    "observedflow debitobserve debitmoyen debitjournalier ecoulement dis "
    "dis24 watervolumetransportinriverchannel",
    "withdrawal": "withdrawal withdrawals abstraction abstractions prelevement prelevements",
    "release": "release releases netrelease lacher lachers lachure lachures soutien soutienetiage",
    "quality": "quality flowquality qualite flag qualityflag qflag qualitycode codequalite "
    "status statut qualification qcode",
    "ignore": "ignore",
}
_ROLES = {word: role for role, words in _RECORD_WORDS.items() for word in words.split()}
_RANKS = {word: rank for rank, word in enumerate(_ROLES)}
_WITH_UNIT = {
    word + filler + unit: (word, unit)
    for unit in RUN_TOGETHER
    for word, role in _ROLES.items()
    if (parsed := parse_unit(unit)) and parsed.kind in VARIABLES.get(role, ())
    for filler in ("", "en", "in")
    # PM or ETPM is not in metres, and Qin is not in inches.
    if unit != "m" or len(word) > 3 or word == "tp"
    # The TNK and TXK of German stations are in °C.
    if unit != "k" or word not in ("tn", "tx")
    if role not in FLOWING or parsed.kind == "volume" or parsed.size in (1, 24)
}
# A bare "volume" is not among these, as it is as often a volume pumped or released.
_STORAGE_WORDS = {
    "storage": "storage reservoirstorage usablestorage livestorage storedvolume volumestored "
    "reservoirvolume filling stock stockage volumestocke volumeretenue remplissage "
    "tauxderemplissage tauxremplissage",
    "capacity": "capacity storagecapacity reservoircapacity usablecapacity capacite capaciteutile",
}
_STORAGE_ROLES = {word: role for role, words in _STORAGE_WORDS.items() for word in words.split()}
_SEPARATOR = re.compile(r"[ _,]+(?:(?:en|in)[ _])?")
# Words that make a column something other than a day's observed mean or total.
_QUALIFIED = re.compile(
    r"max|min(?!es)|peak|pointe|inst|level|niveau|stage|hauteur|height|sim|model|soil|sol\b"
    r"|water ?t|\beau|snow|neige|actual|reel|cum(?!ec)|anom|flag|qual|code|days|count|std|qi[xn]",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """What a header stands for, with its unit as written, which may be unknown or empty."""

    role: str
    unit: str
    rank: int


@lru_cache(maxsize=4096)
def understand(header: str) -> Heading | None:
    """The meaning of `Qls`, `flow_mm` or `Pluie (mm)`; None for any other header."""
    if of_well := well_heading(header):
        return Heading(*of_well, len(_RANKS))
    total, period = split_period(header)
    if period:
        found = understand(total)
        if found and found.role in INFLUENCES:
            return found._replace(unit=found.unit and f"{found.unit}/{period.name}")
    name, bracketed = split_unit(header)
    word = plain(name)
    word, unit = (word, "") if word in _ROLES else _WITH_UNIT.get(word, ("", ""))
    if not word and not bracketed:
        name, unit = split_trailing_unit(name)
        word = plain(name) if unit and _ROLES.get(plain(name)) in VARIABLES else ""
    return Heading(_ROLES[word], bracketed or unit, _RANKS[word]) if word else None


def understand_meaning(meaning: str) -> Heading | None:
    """What `--column` says a column is. A user's `depth` is a well's; a file's may be a river's."""
    of_well = well_heading(
        re.sub(r"^\s*(depth|profondeur)(?![ _]?(to|below))", "dtw", meaning, flags=re.I)
    )
    return Heading(*of_well, 0) if of_well else understand(meaning)


def understand_storage(header: str) -> Heading | None:
    """The meaning of `storage_hm3`, `Remplissage (%)` or `capacity (Ml)`; None for any other."""
    name, unit = split_unit(header)
    if not unit:
        shares = (sign for sign in PERCENT if header.lower().endswith(sign))
        unit = next(shares, "")
        name, unit = (header[: -len(unit)], unit) if unit else split_trailing_unit(header)
    role = _STORAGE_ROLES.get(plain(re.sub(r"[ _](en|in)[ _]*$", "", name)))
    return Heading(role, unit, 0) if role else None


def unit_of(variable: str, written: str) -> Unit | None:
    """Parse a unit, and return None if it is unknown or does not suit the variable.

    A bare length other than mm does not suit a flow, because it is more likely a water level.
    """
    if variable in OF_WELLS:
        is_other = datum_in(written) if variable == "depth" else is_below_ground(written)
        return None if is_other else height_unit(written)
    total, period = split_period(written) if variable in INFLUENCES else (written, None)
    unit = parse_unit(total)
    if unit is None or unit.kind not in VARIABLES[variable]:
        return None
    if period:
        return None if unit.seconds else replace(unit, name=written, seconds=period.code)
    is_level = unit.kind == "depth" and not unit.seconds and unit != MILLIMETRES
    return None if variable in FLOWING and is_level else unit


def unit_in(header: str) -> str:
    """The unit as any header writes it, in brackets or at its end; empty if it has none."""
    heading = understand(header)
    return heading.unit if heading else split_unit(header)[1] or split_trailing_unit(header)[1]


def likely_variables(header: str) -> set[str]:
    """Guess which variables an unknown header may stand for, from its words or its unit."""
    name, written = split_unit(header)[0], unit_in(header)
    if _QUALIFIED.search(name.replace("_", " ")):
        return set()
    # A single letter, as in `P value`, proves nothing.
    headings = (understand(word) for word in re.split(r"[ _.]", name) if len(word) > 1)
    found = {heading.role for heading in headings if heading} & {"precip", "pet", "temp", *FLOWING}
    if found & {*INFLUENCES}:  # as in `debit de soutien`
        found.discard("flow")
    elif (unit := parse_unit(written)) and unit.kind == "volume" and unit.seconds:
        found.add("flow")
    return {variable for variable in found if not written or unit_of(variable, written)}


def chosen_flow_unit(text: str | None) -> Unit | None:
    """The unit that the user gave as an option, if any."""
    if text and not unit_of("flow", text):
        choices = " or ".join(map(quoted, gallons_meant(text))) or FLOW_UNIT_CHOICES
        raise SettingsError(f"Unknown flow unit '{text}'. Use {choices}.")
    return unit_of("flow", text) if text else None


def split_trailing_unit(header: str) -> tuple[str, str]:
    """Split a header such as `inflow_hm3` or `RR en 1/10 mm` into its name and its unit."""
    for gap in _SEPARATOR.finditer(header):
        rest = header[gap.end() :]
        if gap.start() and len(rest) > 1 and rest.lower() != "in" and parse_unit(rest):
            return header[: gap.start()], rest
    return header, ""


def split_unit(header: str) -> tuple[str, str]:
    """Split a header such as `Valeur (en m³/s)` into its name and the unit in brackets."""
    match = re.fullmatch(r"([^(\[]+)[(\[](?:en |in )?(.*)[)\]]\s*", header, re.DOTALL)
    return (match[1], match[2].strip()) if match else (header, "")
