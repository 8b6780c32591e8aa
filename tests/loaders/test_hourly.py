from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tage
from support.commands import cli, content
from tage.loaders import ReadOptions, Source, read_records
from tage.loaders.rain import read_rain

AUTUMN = pd.date_range("2014-10-25 20:00", periods=12, freq="h")  # Paris puts its clocks back


def source(text):
    made = Source("R.csv")
    made.__dict__["content"] = text.encode()
    return made


def read(times, header="time", **options):
    rows = [f"{time};{number}" for number, time in enumerate(times)]
    (reading,) = read_records(source("\n".join([f"{header};P", *rows])), ReadOptions(**options))
    assert reading.hourly
    return reading.days


def in_paris(times=AUTUMN):
    return times.tz_localize("UTC").tz_convert("Europe/Paris")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        *(
            ("time", AUTUMN.strftime(form))
            for form in (
                "%FT%TZ",
                "%d/%m/%Y %Hh%M",
                "%m/%d/%Y %I:%M %p",
                "%Y%m%d%H",
                "%d %b %Y %Hh",
            )
        ),
        ("time", [t.replace(" 00:00", "") for t in AUTUMN.strftime("%F %R")]),
        ("time", [t.replace("26 00", "25 24") for t in AUTUMN.strftime("%F %R")]),
        ("time", (AUTUMN - pd.Timedelta("3ms")).strftime("%FT%T.%f")),
        ("time", [f"{41937 + hour / 24:.5f}" for hour in range(20, 32)]),
        ("time", in_paris().strftime("%FT%T%z")),
        ("time (Europe/Paris)", in_paris().strftime("%F %R")),
        ("Date (UTC+1)", (AUTUMN + pd.Timedelta("1h")).strftime("%F %R")),
        ("date;heure", AUTUMN.strftime("%F;%R")),
        ("date;time", AUTUMN.strftime("%F;%T")),
        ("year;month;day;hour", AUTUMN.strftime("%Y;%m;%d;%H")),
    ],
)
def test_each_way_of_writing_times_gives_utc(header, times):
    assert list(read(times, header).index) == list(AUTUMN)


@given(
    st.sampled_from(["Europe/Paris", "America/St_Johns", "Australia/Sydney", "Asia/Kolkata"]),
    st.sampled_from(
        ["2014-03-08", "2014-03-29", "2014-04-04", "2014-10-03", "2014-10-25", "2014-11-01"]
    ),
    st.sampled_from([1, -1]),
)
def test_local_times_come_back_through_any_change_of_clock(zone, start, direction):
    times = pd.date_range(start, periods=72, freq="h")[::direction]
    hours = read(times.tz_localize("UTC").tz_convert(zone).strftime("%F %R"), timezone=zone)
    assert hours["precip_mm"].to_dict() == {time: n for n, time in enumerate(times)}


@pytest.mark.parametrize(
    ("times", "zone", "cause"),
    [
        (in_paris().strftime("%F %R"), None, "line 7: .* daylight saving ends.*--timezone"),
        (AUTUMN, "Europe/Paris", "02:00 happens twice in Europe/Paris"),
        (pd.date_range("2014-03-30", periods=9, freq="h"), "Europe/Paris", "does not exist"),
        ([*AUTUMN, "2014-10-26 07:20"], None, "line 14: it comes 20 minutes after.*irregular"),
        (AUTUMN[::3], None, "180 minutes after"),
        ([*AUTUMN, "2014-10-26 25:00"], None, "no valid time of day"),
        ([*in_paris(), "2014-10-26 12:00"], None, "has no UTC offset"),
        (AUTUMN, "Paris", "Unknown time zone"),
    ],
)
def test_doubtful_times_are_refused_with_the_cause(times, zone, cause):
    with pytest.raises(tage.TageError, match=cause):
        read(times, timezone=zone)


def test_a_rate_is_read_per_the_step_that_it_names():
    hours = source("time,P (mm/h),ETP (mm/j)\n2000-01-01 01:00,2,2.4\n2000-01-01 02:00,2,2.4")
    first = read_records(hours, ReadOptions())[0].days.iloc[0]
    assert (first["precip_mm"], first["pet_mm"]) == (2, pytest.approx(0.1))
    with pytest.raises(tage.DataError, match="is per hour, but the rows are days"):
        read_records(source("date,P (mm/h)\n2000-01-01,2\n2000-01-02,1"), ReadOptions())


def test_hours_merge_convert_and_take_daily_pet(archive):
    Path("q.csv").write_text("time,Q (m3/s)\n2000-01-01 23:00,10\n2000-01-02 00:00,20")
    Path("e.csv").write_text("date,pet\n2000-01-01,2.4\n2000-01-02,4.8")
    tage.ingest(archive, "q.csv", basin="B", dry_run=True)
    assert archive.rows("FROM hourly_observation") == []
    tage.ingest(archive, "q.csv", basin="B")
    tage.ingest(archive, "e.csv", basin="B", area_km2=36)
    rows = archive.rows("SELECT round(pet_mm, 9), flow_mm FROM hourly_record ORDER BY time")
    assert rows == [(0.1, 1), (0.2, 2)]

    before = content(archive, ["hourly_observation", "ingestion"])
    tage.ingest(archive, "q.csv", basin="B")
    Path("q.csv").write_text("time,Q (m3/s)\n2000-01-01 22:00,5\n2000-01-01 23:00,11")
    with pytest.raises(tage.DataError, match="on 2000-01-01 23:00 is 11, but 10 is stored"):
        tage.ingest(archive, "q.csv", basin="B")
    assert content(archive, ["hourly_observation", "ingestion"]) == before
    tage.ingest(archive, "q.csv", basin="B", replace=True)
    assert archive.column("SELECT flow_m3s FROM hourly_record ORDER BY time") == [5, 11, 20]


def test_the_summary_of_an_hourly_file_names_its_gaps():
    Path("R.csv").write_text("time,P\n2000-01-01 01:00,1\n2000-01-01 02:00,1\n2000-01-01 05:00,1")
    said = cli("ingest R.csv --timezone UTC+1").stdout
    assert "2 hours (2000-01-01 02:00 to 2000-01-01 03:00)" in said


@pytest.mark.parametrize(
    "text",
    [
        "time,low,high (mm)\n2000-01-01 01:00,1,3\n2000-01-01 02:00,2,4",
        "scenario;date;pluie\nlow;2000-01-01 01:00;1\nlow;2000-01-01 02:00;2\n"
        "high (mm);2000-01-01 01:00;3\nhigh (mm);2000-01-01 02:00;4",
    ],
)
def test_rain_scenarios_are_columns_or_rows(text):
    rain = read_rain(source(text), ReadOptions())
    assert rain.groupby("scenario")["precip_mm"].agg(list).to_dict() == {
        "low": [1, 2],
        "high (mm)": [3, 4],
    }


@pytest.mark.parametrize(
    ("header", "columns", "names"),
    [
        ("time,a,b,remark\n,mm,mm,", {}, ["a", "b"]),
        ("time,a,b,remark", {"a": "ignore"}, ["b"]),
        ("time,rain,rain_high,remark", {}, ["rain", "rain_high"]),
        ("time,precip_mm,wind,remark", {}, ["precip_mm"]),
    ],
)
def test_each_column_of_rain_is_a_scenario_and_no_other(header, columns, names):
    rows = source(f"{header}\n2000-01-01 01:00,1,3,fine\n2000-01-01 02:00,2,4,")
    assert list(read_rain(rows, ReadOptions(columns=columns))["scenario"].unique()) == names
