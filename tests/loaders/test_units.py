from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.readings import read
from tage.loaders.units import parse_unit
from tage.loaders.vocabulary import understand

# One of each, in mm/day, m³/s or °C, worked out on paper.
SPELLINGS = {
    "mm|mm/j|mm d-1|mm day**-1|millimetres per day|kg m-2|kg m**-2|kg/m²|kg.m⁻²|l/m2": ("depth", 1),
    "0.1 mm|0,1mm|1/10 mm|1/10e de mm|tenths of mm|dixièmes de mm|10^-1 mm": ("depth", 0.1),
    "cm": ("depth", 10),
    "m|m of water equivalent|m/day": ("depth", 1000),
    "in|inches/day": ("depth", 25.4),
    "hundredths of an inch": ("depth", 0.254),
    "kg m-2 s-1|kg m**-2 s**-1|kg/m2/s|mm/s": ("depth", 86_400),
    "m s-1|m/s": ("depth", 86_400_000),
    "l/s/km2|L s-1 km-2": ("depth", 0.0864),
    "m3/s|m³/s|m**3 s**-1|m^3/sec|cumecs|cubic metres per second|m3.s-1": ("volume", 1),
    "l/s|litres par seconde": ("volume", 0.001),
    "cfs|ft^3/s|cubic feet per second": ("volume", 0.3048**3),
    "1000 cfs": ("volume", 28.316846592),
    "ML|ML/day|Ml/d|megalitres|1000 m3/day|dam3": ("volume", 1 / 86.4),
    "hm3|hm³/jour|Mm3/day|GL/day|10^6 m3|million m3": ("volume", 1000 / 86.4),
    "m3/j|m3": ("volume", 1 / 86_400),
    "m3/h": ("volume", 1 / 3600),
    "acre-feet|acre-ft/day": ("volume", 1233.48183754752 / 86_400),
    "°C|degC|degrees_Celsius|deg C|ºC|Degree C": ("temperature", 1),
    "0.1 °C|tenths of degrees C": ("temperature", 0.1),
    "K|kelvin": ("temperature", -272.15),
    "°F|degF": ("temperature", -155 / 9),
}
UNITS = [(word, *meaning) for words, meaning in SPELLINGS.items() for word in words.split("|")]


def test_each_spelling_has_its_size():
    found = [
        (word, unit and unit.kind, unit and unit.to_stored(1.0))
        for word, *_ in UNITS
        for unit in [parse_unit(word)]
    ]
    assert found == [(word, kind, pytest.approx(size)) for word, kind, size in UNITS]


@pytest.mark.parametrize(
    "word",
    ["", "%", "mm/month", "m2", "km²", "m/s2", "W m-2", "kg kg-1", "mgd", "12 mm", "UTC", "s", "-"],
)
def test_anything_else_is_no_unit(word):
    assert parse_unit(word) is None


@given(st.text("m3/sL²-*. 01^kgdayh", max_size=10))
def test_no_text_trips_the_parser(text):
    unit = parse_unit(text)
    assert unit is None or Fraction(unit.size) > 0


@pytest.mark.parametrize("header", ["PM", "ETPM", "Qin", "Q max", "flow_max", "T sol", "rain days"])
def test_a_header_that_only_looks_like_a_variable_is_not_one(header):
    assert understand(header) is None


@given(
    st.sampled_from(UNITS), st.sampled_from(["{} ({})", "{} [{}]", "{} {}", "{}_{}"]), st.booleans()
)
def test_any_unit_in_any_place_gives_the_same_values(unit, form, as_flow):
    word, kind, _ = unit
    parsed = parse_unit(word)
    variable = {"temperature": "temp", "volume": "flow"}.get(kind, "precip")
    if as_flow and kind == "depth" and parsed.seconds:
        variable = "flow"
    if len(word) < 2 or word == "in":
        form = "{} ({})"
    stored = np.array([0, 2.5, 31.25])
    written = (stored / float(parsed.size) - parsed.offset).tolist()
    rows = [f"2001-01-0{day};{value:.15e}" for day, value in enumerate(written, 1)]
    (reading,) = read("\n".join([f"date;{form.format(variable, word)}", *rows]))
    np.testing.assert_allclose(reading.days.iloc[:, 1], stored, atol=1e-9)


def test_an_hours_volume_and_a_daily_rate_are_both_hourly():
    (reading,) = read("time,Q (m3),P (mm/d)\n2001-01-01 01:00,7200,48\n2001-01-01 02:00,0,0")
    assert reading.days[["flow_m3s", "precip_mm"]].iloc[0].tolist() == [2, 2]
