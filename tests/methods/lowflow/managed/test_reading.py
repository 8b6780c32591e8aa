import re
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import tage
from support.commands import Recorder
from tage.loaders import ReadOptions, Source, read_records
from tage.loaders.management.amounts import Amount
from tage.loaders.management.changes import read_changes
from tage.loaders.management.reservoirs import read_reservoir

JUNE, JULY = 2_592_000, 5_356_800  # m³, at 1 and 2 m³/s


def reading(text, **options):
    Path("river.csv").write_text(text, "utf-8")
    (found,) = read_records(Source("river.csv"), ReadOptions(**options))
    return found


@pytest.mark.parametrize(
    "text",
    [
        f"month,withdrawal_m3\n2011-06,{JUNE}\n2011-07,{JULY}",
        f"year,month,withdrawal_m3\n2011,6,{JUNE}\n2011,7,{JULY}",
        f"date,withdrawal_m3\n2011-06-01,{JUNE}\n2011-07-01,{JULY}",
        f"date,abstraction (m3)\n2011-06-30,{JUNE}\n2011-07-31,{JULY}",
        f"date,withdrawal_m3_per_month\n2011-06-12,{JUNE}\n2011-07-20,{JULY}",
        "Mois;Prélèvements (hm³/mois)\njuin 2011;2,5920\njuillet 2011;5,3568",
        "date,withdrawal (ML)\n06/2011,2592\n07/2011,5356.8",
        "month,withdrawal (l/s)\n201106,1000\n201107,2000",
        "date,withdrawal_m3s\n2011-06-15,1\n2011-07-15,2",
    ],
)
def test_monthly_volumes_and_means_are_spread_over_their_days(text):
    days = reading(text).days["withdrawal_m3s"]
    assert list(days.index) == list(pd.date_range("2011-06-01", "2011-07-31"))
    assert list(days) == pytest.approx([1] * 30 + [2] * 31)


@pytest.mark.parametrize("terms", ["farms (m3/month)+town (l/s)", "town (l/s)+farms (m3/month)"])
def test_a_monthly_volume_is_not_added_to_a_rate(terms):
    text = f"date,{terms.replace('+', ',')}\n2011-06-01,1000,1000\n2011-07-01,1000,1000"
    with pytest.raises(tage.DataError, match="a month's volume and a rate"):
        reading(text, columns={terms: "withdrawal"})


def test_a_monthly_volume_beside_daily_flows_adds_no_day():
    days = reading(
        f"date,flow_m3s,withdrawal (m3/month)\n2011-06-29,4,\n2011-06-30,5,{JUNE}\n2011-07-01,6,"
    ).days
    assert days["withdrawal_m3s"].fillna(-1).tolist() == [1, 1, -1]


def test_daily_volumes_stay_daily_and_a_release_may_be_negative():
    days = reading("date,withdrawal_m3,release_ls\n2011-06-30,86400,-9\n2011-07-01,43200,250").days
    assert days[["withdrawal_m3s", "release_m3s"]].to_numpy().tolist() == [[1, -0.009], [0.5, 0.25]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,withdrawal\n2011-06-01,1\n2011-06-02,1", "gives no unit"),
        ("date,withdrawal_m3\n2011-06-01,9000", "a day's volume or a month's"),
        ("date,withdrawal_m3\n2010-01-01,9000\n2011-01-01,8000", "a day's volume or a month's"),
        ("date,withdrawal_m3\n2011-06-28,9000\n2011-07-30,8000", "a day's volume or a month's"),
        ("month,withdrawal_m3\n2011-01,9\n2011-02,\n2011-03,\n2011-04,8", "another period's"),
        ("date,withdrawal_m3s\n2011-06-01,-1.5\n2011-06-02,-2", "water taken as a positive"),
        ("date,release (m3/month)\n2011-06-01,5\n2011-06-02,7", "2011-06 has two monthly"),
        ("date,release (m3/year)\n2011-06-01,5\n2011-06-02,7", "not one that TAGE knows"),
        ("time,release_m3s\n2011-06-01 00:00,5\n2011-06-01 01:00,7", "Give daily means"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(tage.DataError, match=cause):
        reading(text)


def test_a_record_that_loaded_without_its_unitless_column_still_does():
    found = reading("date,flow,release\n2011-06-01,4,2\n2011-06-02,5,2", flow_unit="m3/s")
    assert list(found.days) == ["line", "flow_m3s"]
    assert '--column "release=release (UNIT)"' in found.warnings[0]


def test_either_unit_is_stored_in_both_and_a_correction_needs_replace(archive):
    Path("A.csv").write_text("date,flow_mm,withdrawal_m3s,release_mm\n2011-06-01,1,2.5,-0.2")
    tage.ingest(archive, "A.csv", monitor=(told := Recorder()))
    assert "withdrawals in m³/s cannot be used" in told.warnings[0]
    tage.ingest(archive, "A.csv", area_km2=432)
    stored = "SELECT withdrawal_mm, release_m3s, natural_mm FROM naturalised_flow"
    stored += " JOIN observation USING (basin, date, withdrawal_mm)"
    assert archive.rows(stored) == [pytest.approx((0.5, -1, 1.7))]
    Path("A.csv").write_text("date,withdrawal (mm/day)\n2011-06-01,0.25")
    with pytest.raises(tage.DataError, match="--replace"):
        tage.ingest(archive, "A.csv")
    tage.ingest(archive, "A.csv", replace=True)
    assert archive.column("SELECT withdrawal_m3s FROM managed_day") == [1.25]


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("withdrawals down 30 % from 1 July", "2011-07-01", "9999-12-31"),
        ("Withdrawals -30% from May 15 until 2011-08-02", "2011-05-15", "2011-08-02"),
        ("withdrawals cut by 30 percent from July to August", "2011-07-01", "2011-08-31"),
        ("withdrawals down 30 % from 1 Dec to 1 Feb", "2011-12-01", "2012-02-01"),
        ("withdrawals down 30 % from 1 July 2012", "2012-07-01", "9999-12-31"),
        ("prélèvements réduits de 30 % du 1er juillet au 15 août", "2011-07-01", "2011-08-15"),
        ("withdrawals down 30 % until 10 June", "2011-06-01", "2011-06-10"),
        ("withdrawals down 30 % from 1 Feb to 31 Oct", "2011-02-01", "2011-10-31"),
        ("withdrawals down 30 % from 1 Feb to 2011-10-31", "2011-02-01", "2011-10-31"),
        ("withdrawals down 30 % from 1 Feb to 31 March", "2012-02-01", "2012-03-31"),
        ("withdrawals down 30 % from 1 July to 30 June", "2011-07-01", "2012-06-30"),
    ],
)
def test_a_change_is_read_from_its_words(text, first, last):
    (change,) = read_changes(text)
    assert (change.variable, change.sign, change.amount.value) == ("withdrawal", -1, 0.3)
    assert tuple(map(str, change.span(date(2011, 6, 1)))) == (first, last)


@pytest.mark.parametrize(
    "change", ["down 30", "down 130 %", "up 2 hm3", "up 1,500 l/s", "down 30 % from 01/07"]
)
def test_a_change_that_is_in_doubt_is_refused(change):
    with pytest.raises(tage.SettingsError):
        read_changes(f"releases {change}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("storage = 12", "a number and its unit"),
        ('storage = "21 hm3"', "within the capacity"),
        ('storage = "2 m3/s"', "within the capacity"),
        ('storage = "2 hm3"\nminimum_release = "5 m3"', "must be a flow"),
        ('storage = "2 hm3"\ntravel_days = 1.5', "whole number"),
        ('storage = "2 hm3"\ntravel_days = true', "whole number"),
        ('storage = "2 hm3"\ncatchment_km2 = "4"', "without quotes"),
        (
            'storage = "2 hm3"\nthreshold = "1,300 l/s"',
            "threshold = '1,300 l/s' can be read in two",
        ),
        ('storage = "2 hm3"\ntravel = 1', "'travel' is unknown"),
        ("", "does not give the reservoir's storage"),
    ],
)
def test_a_reservoir_that_is_in_doubt_is_refused(line, cause):
    Path("lake.toml").write_text(f'gauge = "A"\ncapacity = "20 Mm3"\ndate = 2011-06-01\n{line}')
    with pytest.raises(tage.SettingsError, match=cause):
        read_reservoir("lake.toml")


@pytest.mark.parametrize(
    ("file", "first", "last"),
    [("weekly", "2011-05-02", "2011-06-26"), ("quarterly", "2010-01-01", "2010-12-31")],
)
def test_reported_volumes_are_spread_over_their_own_days(shared, archive, file, first, last):
    tage.ingest(archive, shared / f"cases/reported/withdrawal_{file}.csv", basin="river")
    assert archive.rows("SELECT date, withdrawal_m3s FROM observation ORDER BY date") == [
        (day.date(), pytest.approx(0.1)) for day in pd.date_range(first, last)
    ]


@pytest.mark.parametrize(
    ("unit", "rows", "first", "last"),
    [
        ("m3", "2011-01-01:181 2011-07-01:184", "2011-01-01", "2011-12-31"),
        ("m3", "2011-03-31:90 2011-06-30:91", "2011-01-01", "2011-06-30"),
        ("m3", "2011-02-15:90 2011-05-15:91", "2011-01-01", "2011-06-30"),
        ("m3", "2011-01:90 2011-04:91 2011-07:92 2011-10:92", "2011-01-01", "2011-12-31"),
        ("m3", "2011-05-02:14 2011-05-16:14 2011-05-30:14", "2011-05-02", "2011-06-12"),
        ("m3", "2011-02-11:10 2011-02-21:8 2011-03-01:10", "2011-02-11", "2011-03-10"),
        ("m3/day", "2011-05-02:1 2011-05-09:1 2011-05-16:1", "2011-05-02", "2011-05-22"),
        ("m³/semaine", "2011-05-02:7", "2011-05-02", "2011-05-08"),
        ("m3 per half-year", "2011-07-01:184", "2011-07-01", "2011-12-31"),
    ],
)
def test_a_volume_covers_the_period_of_its_dates_or_its_unit(unit, rows, first, last):
    lines = (f"{row.split(':')[0]},{8640 * int(row.split(':')[1])}" for row in rows.split())
    found = reading("\n".join([f"date,withdrawal ({unit})", *lines]))
    assert list(found.days.index) == list(pd.date_range(first, last))
    assert list(found.days["withdrawal_m3s"]) == pytest.approx([0.1] * len(found.days))
    is_guessed = unit == "m3" and len(rows.split()) == 2
    assert [f"from {first} to" in warning for warning in found.warnings] == [True] * is_guessed


def test_a_few_months_or_a_rate_on_some_days_cover_no_more_than_they_say():
    found = reading("month,withdrawal_m3\n2020-04,259200\n2020-07,267840")
    assert list(found.days["withdrawal_m3s"]) == pytest.approx([0.1] * 61)
    assert "from 2020-04-01 to 2020-04-30" in found.warnings[0]
    days = pd.date_range("2020-06-01", periods=21)
    rows = (f"{day:%F},2,{'' if day.day_of_week else 1}" for day in days)
    found = reading("\n".join(["date,flow (m3/s),release (m3/s)", *rows]))
    assert found.days["release_m3s"].count() == 3


def test_a_missing_week_stays_a_gap_and_weeks_from_sunday_are_pointed_out():
    found = reading("date,withdrawal_m3\n2011-05-01,60480\n2011-05-08,0\n2011-05-22,60480")
    assert list(found.days["withdrawal_m3s"]) == [0.1] * 7 + [0] * 7 + [0.1] * 7
    assert "2011-05-15" not in found.days.index
    assert "from 2011-05-01 to 2011-05-07" in found.warnings[0]


@pytest.mark.parametrize(
    "dates",
    [
        "2011-05-02 2011-05-09",
        "2011-05-02 2011-05-10 2011-05-16",
        "2011-05-02 2011-05-05 2011-05-08",
        "2011-01-01 2011-03-01 2011-05-01",
        "2011-01 2011-03 2011-05",
        "2011-01 2011-04 2011-07 2011-10 2011-11 2011-12",
        "2011-05-02 2011-05-09 2011-05-16 " + " ".join(f"2011-05-{day}" for day in range(23, 30)),
    ],
)
def test_a_volume_whose_period_is_in_doubt_is_asked_about(dates):
    with pytest.raises(tage.DataError, match="/week, /dekad, /fortnight, /quarter, /half-year"):
        reading("date,withdrawal_m3\n" + "".join(f"{day},900\n" for day in dates.split()))


@pytest.mark.parametrize(
    ("text", "m3"),
    [
        ("750 000 m3", 750e3),
        ("1.500.000 m3", 1.5e6),
        ("1,500,000.5 m3", 1_500_000.5),
        ("1'500,25 m3", 1500.25),
        ("0.750 hm3", 750e3),
        ("1234.567 m3", 1234.567),
        ("750 10^3 m3", 750e3),
        ("1.500.5 m3", None),
        ("1 5 hm3", None),
    ],
)
def test_an_amount_that_reads_one_way_is_read_so(text, m3):
    amount = Amount.of(text)
    assert (amount and amount.m3) == pytest.approx(m3)


@pytest.mark.parametrize(
    ("file", "capacities"), [("dotted_thousands", [750, 750e3]), ("km3", [2.5e6, 2500e9])]
)
def test_each_answer_to_a_question_on_a_capacity_gives_its_value(shared, file, capacities):
    path = shared / f"cases/reported/lake_{file}.toml"
    with pytest.raises(tage.SettingsError, match=r"\?") as asked:
        read_reservoir(path)
    for answer, m3 in zip(re.findall('".*?"', str(asked.value)), capacities, strict=True):
        Path("lake.toml").write_text(re.sub('".*m3"', answer, path.read_text()))
        assert read_reservoir("lake.toml").storage_m3 == pytest.approx(0.6 * m3)
