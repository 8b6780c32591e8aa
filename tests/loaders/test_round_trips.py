"""One table, saved in every ordinary way, reads the same or is refused as ambiguous."""

import csv
import gzip
import io
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tage
from support import rivers
from support.commands import content
from tage.loaders import ReadOptions, Source, read_records

pytestmark = pytest.mark.slow

FRENCH_MONTHS = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
DATES = {
    "iso": date.isoformat,
    "midnight": lambda day: f"{day} 00:00:00",
    "zoned": lambda day: f"{day}T00:00:00+01:00",
    "compact": lambda day: f"{day:%Y%m%d}",
    "day-first": lambda day: f"{day:%d/%m/%Y}",
    "month-first": lambda day: f"{day.month}/{day.day}/{day.year}",
    "english": lambda day: f"{day:%B} {day.day}, {day.year}",
    "french": lambda day: f"{day.day} {FRENCH_MONTHS.split()[day.month - 1]} {day.year}",
    "serial": lambda day: str((day - date(1899, 12, 30)).days),
}
HEADERS = [
    ["date", "precip_mm", "temp_c", "flow_m3s"],
    ["Date", "Pluie (mm)", "Température (°C)", "Débit (m³/s)"],
    ["DATE", "PTOT", "TEMP", "DEBIT [M3/S]"],
    ["jour", "P", "T", "Qm3s"],
]


def hundredths(low, high):
    return st.none() | st.integers(100 * low, 100 * high).map(lambda value: value / 100)


@st.composite
def saved_tables(draw):
    first = draw(st.dates(date(1930, 1, 1), date(2030, 1, 1)))
    values = st.tuples(hundredths(0, 200), hundredths(-30, 40), hundredths(0, 20_000))
    rows = [(1.5, -9.99, 0.0), *draw(st.lists(values, min_size=1, max_size=20))]
    days = [first + timedelta(offset) for offset in range(len(rows))]

    symbols = draw(st.sampled_from([".", ".,", ". ", ",", ",.", ", ", ",\xa0"]))
    mark, grouping = symbols[0], symbols[1:]
    missing = draw(st.sampled_from(["", "NA", "NaN", "-99", "-999", "-9999", f"-999{mark}9"]))
    date_style = draw(st.sampled_from(sorted(DATES)))
    marks = {ord("."): mark, ord(","): grouping}
    cells = [
        [
            DATES[date_style](day),
            *(missing if v is None else f"{v:,.2f}".translate(marks) for v in row),
        ]
        for day, row in zip(days, rows, strict=True)
    ]
    cells = [draw(st.sampled_from(HEADERS)), *draw(st.permutations(cells))]
    order = draw(st.permutations(range(4)))

    separator, ending = draw(st.sampled_from(",;\t ")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    quoted = separator == " " or draw(st.booleans())
    text = io.StringIO(newline="")
    text.write(draw(st.sampled_from(["", f"# Relevé: date, pluie{ending}", f"Titre{ending * 2}"])))
    csv.writer(
        text, delimiter=separator, lineterminator=ending, quoting=csv.QUOTE_ALL if quoted else 0
    ).writerows([row[i] for i in order] for row in cells)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    saved = text.getvalue().encode(encoding)
    expected = pd.DataFrame(rows, days, ["precip_mm", "temp_c", "flow_m3s"], dtype=float)
    return gzip.compress(saved) if draw(st.booleans()) else saved, date_style, expected


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(saved_tables())
def test_any_text_form_gives_the_same_values(table):
    saved, date_style, expected = table
    Path("river.csv").write_bytes(saved)
    options = ReadOptions()
    if date_style.endswith("-first") and max(day.day for day in expected.index) <= 12:
        with pytest.raises(tage.DataError, match="--date-order"):
            read_records(Source("river.csv"), options)
        options = ReadOptions(date_order=date_style)
    (reading,) = read_records(Source("river.csv"), options)
    assert list(reading.days.index.date) == list(expected.index)
    np.testing.assert_array_equal(reading.days[expected.columns], expected)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, 70),
    st.integers(0, 4),
    st.binary(max_size=3) | st.text(',;"#\n-.e:/').map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(position, removed, inserted):
    whole = b"date,P,T,Q (l/s),code\n2000-01-13,1.5,-2,30,A\n2000-01-14,0,3.5,28,A\n"
    Path("river.csv").write_bytes(whole[:position] + inserted + whole[position + removed :])
    try:
        outcome = [
            len(reading.days) for reading in read_records(Source("river.csv"), ReadOptions())
        ]
    except tage.DataError as error:
        outcome = str(error)
    assert outcome in ([1], [2], [1, 1]) or outcome.startswith("river.csv")


def save_workbook(days, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"notes": ["no table here"]}).to_excel(book, sheet_name="About")
        days.to_excel(book, sheet_name="Data", startrow=2, startcol=1)


def save_parts(days, path):
    dates = {"Année": days.index.year, "Mois": days.index.month, "Jour": days.index.day}
    days.assign(**dates).to_csv(path, sep=" ", index=False, na_rep="NA")


def save_with_units_row(days, path):
    body = days.to_csv(sep=";", decimal=",", header=False, date_format="%d.%m.%Y")
    Path(path).write_text(f"Date;Pluie;ETP;Débit\n;mm;mm/j;mm/j\n{body}", "cp1252")


FORMS = {
    "R.xlsx": save_workbook,
    "R.parquet": lambda days, path: days.to_parquet(path),
    "R.PARQUET": lambda days, path: days.astype("float32").rename_axis(None).to_parquet(path),
    "R.txt": save_parts,
    "R.csv": save_with_units_row,
    "R.csv.gz": lambda days, path: pd.concat([days, days[:9]]).rename_axis(None).to_csv(path),
}


@pytest.mark.parametrize("name", FORMS)
def test_any_container_gives_an_identical_archive(archive, name):
    days = rivers.slow().loc["2003"]
    tage.ingest(archive, rivers.save(days, "plain.csv"), basin="R")
    FORMS[name](days, name)
    with tage.Archive("other.duckdb") as other:
        tage.ingest(other, name)
        assert content(other) == content(archive)
