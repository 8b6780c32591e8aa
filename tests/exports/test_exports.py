import csv
from datetime import datetime
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest

import tage
from support.commands import cli

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1"]


@pytest.mark.parametrize(
    ("name", "read"),
    [("h.csv", pd.read_csv), ("h.parquet", pd.read_parquet), ("new/h.XLSX", pd.read_excel)],
)
def test_a_view_reads_back_as_it_is(studied, name, read):
    found = read(tage.export(studied, "skill_score", name, basins="SLOW", experiment="national"))
    expected = studied.query("FROM skill_score WHERE basin = 'SLOW' ORDER BY month, lead")
    found = found.sort_values(["month", "lead"], ignore_index=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


@pytest.mark.parametrize("name", ["o.csv", "o.parquet"])
def test_exported_observations_can_be_ingested(studied, name):
    tage.export(studied, "observation", name)
    values = "SELECT basin, date, precip_mm, pet_mm, flow_mm FROM observation ORDER BY ALL"
    with tage.Archive("copy.duckdb") as copy:
        tage.ingest(copy, name)
        assert copy.rows(values) == studied.rows(values)


def test_formulas_stay_text_and_numbers_stay_numbers(archive):
    archive.execute(
        """CREATE TABLE t AS SELECT unnest($texts) AS "=head", -1.5 AS n, DATE '2000-01-02' AS d""",
        texts=FORMULAS,
    )
    with tage.export(archive, "t", "t.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [["'=head", "n", "d"]] + [
            [f"'{text}", "-1.5", "2000-01-02"] for text in FORMULAS
        ]
    sheet = openpyxl.load_workbook(tage.export(archive, "t", "t.xlsx")).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (text, "s") for text in ["=head", *FORMULAS]
    ]
    assert (sheet["B2"].value, sheet["C2"].value) == (-1.5, datetime(2000, 1, 2))


def test_what_a_sheet_cannot_hold_becomes_text(archive):
    query = "SELECT [1, 2] AS a, DATE '1863-01-01' AS b, 'inf'::DOUBLE AS c, chr(7) AS d, NULL AS e"
    sheet = openpyxl.load_workbook(tage.export(archive, query, "t.xlsx")).active
    assert [cell.value for cell in sheet[2]] == ["[1, 2]", "1863-01-01", "inf", "\ufffd", None]


def test_netcdf_holds_every_member_at_its_coordinates(studied):
    with netCDF4.Dataset(tage.export(studied, "ensemble", "e.nc")) as dataset:
        flow, issues = dataset["flow"][:], dataset["issue_date"]
        assert dataset.Conventions.startswith("CF")
        assert list(dataset["lead"][:]) == [11, 22, 33, 44]
        day = netCDF4.date2index(datetime(2004, 2, 29), issues)
        basin = list(dataset["basin"][:]).index("SLOW")
    assert [flow.count()] == studied.column("SELECT count(*) FROM ensemble_member")
    (members,) = studied.column(
        "SELECT members FROM ensemble WHERE (basin, issue_date, lead) = ('SLOW', '2004-02-29', 3)"
    )
    np.testing.assert_array_equal(flow[basin, day, 2].compressed(), members)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("hpun out.csv", 1, "Did you mean hpum"),
        ("'SELECT nope' out.csv", 1, "nope"),
        ("\"SELECT error('midway') FROM range(9)\" out.csv", 1, "midway"),
        ("'DELETE FROM basin' out.csv", 2, "one SELECT"),
        ("basin out.csv --experiment national", 2, "no column 'experiment'"),
        ("hpum out.doc", 2, ".parquet"),
        ("hpum out.nc", 2, "ensembles only"),
        ("'FROM range(2000000)' out.xlsx", 1, "1,048,575 rows"),
        ("hpum link.csv", 2, "the archive itself"),
    ],
)
def test_a_failed_export_spoils_no_file(studied_copy, tmp_path, arguments, status, message):
    Path("out.csv").write_text("earlier")
    Path("link.csv").hardlink_to(studied_copy)
    assert message in cli(f"export {arguments}", status).stderr
    assert Path("out.csv").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 3
