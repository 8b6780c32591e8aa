"""Files of weather forecasts, as their producers write them."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import tage
from tage.loaders import ReadOptions, Source
from tage.loaders.places import Place
from tage.loaders.runs import read_runs

JUNE_1, NAN = date(2011, 6, 1), np.nan
HERE = Place("A", 51.0, -3.0, 200)
RAIN = np.array([[1.0, 0, 6], [0, 4, 2]])  # [member, day]


def read(path, places=(HERE,), **options):
    return read_runs(Source(path), ReadOptions(**options), places)


def table(rows, **options):
    Path("w.csv").write_text(rows.replace("|", "\n"), "utf-8")
    return read("w.csv", **options).runs


def only(runs):
    ((run,),) = (own.values() for own in runs.values())
    return run


@pytest.mark.parametrize(
    "rows",
    [
        "member,date,P|a,2011-06-01,1|a,2011-06-02,0|b,2011-06-02,4|b,2011-06-01,0",
        "date;m1;m2|01/06/2011;1,0;0|02/06/2011;-0,2;4",
        "date,1,2|2011-06-01,1,0|2011-06-02,0,4",
        "time,precipitation_sum (mm),precipitation_sum_member01 (mm)|2011-06-01,1,0|2011-06-02,0,4",
        "date,rain_1 (m),rain_2 (m)|2011-06-01,0.001,0|2011-06-02,0,0.004",
        "run,lead,member,P|2011-05-31,1,1,1|2011-05-31,2,1,0|2011-05-31,1,2,0|2011-05-31,2,2,4",
        "issue_date,date,P1,P2|2011-06-01,2011-05-31,9,9|2011-06-01,2011-06-01,1,0"
        "|2011-06-01,2011-06-02,0,4",
    ],
)
def test_layouts_of_the_same_run(rows):
    run = only(table(rows, date_order="day-first"))
    assert run.first_day == JUNE_1
    np.testing.assert_allclose(run.weather[0], RAIN[:, :2])


def test_a_deterministic_run_and_a_temperature_that_members_share():
    assert only(table("date,P,T (K)|2011-06-01,3,283.15")).weather[[0, 2]].tolist() == [
        [[3]],
        [[10]],
    ]
    run = only(table("date,P1,P2,T|2011-06-01,3,4,12"))
    assert run.weather[[0, 2], :, 0].tolist() == [[3, 4], [12, 12]]


def test_runs_and_basins_are_told_apart_and_a_missing_day_stays_a_gap():
    runs = table(
        "basin,issue_date,date,P|A,2011-06-01,2011-06-01,1|A,2011-06-01,2011-06-03,3"
        "|A,2011-06-02,2011-06-02,5|007,2011-06-01,2011-06-01,7"
    )
    np.testing.assert_array_equal(runs["A"][JUNE_1].weather[0], [[1, NAN, 3]])
    assert (len(runs["A"]), runs["007"][JUNE_1].weather[0, 0, 0]) == (2, 7)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("date,P|2011-06-01,-3", "line 2: '-3' in column 'P' is negative"),
        ("date,P (furlongs)|2011-06-01,1", "the unit 'furlongs' of column"),
        ("date,tp|2011-06-01,0.0|2011-06-02,0.02", "may be in metres"),
        ("date,P,T|2011-06-01,1,290", "not an air temperature"),
        ("date,P|2011-06-01,1|2011-06-01,2", "tell the runs apart by a column issue_date"),
        ("date,flow_mm|2011-06-01,1", "no rain, PET or temperature"),
        ("run,lead,P|2011-06-01,24,1|2011-06-01,48,1", "in days, not hours"),
        (
            "date,P|" + "|".join(f"2011-06-0{d},{3 * d}" for d in range(1, 9)),
            "seems to be added up",
        ),
    ],
)
def test_a_table_is_refused_with_the_cause(rows, cause):
    with pytest.raises(tage.DataError, match=cause):
        table(rows)


def test_the_hint_about_metres_leads_to_millimetres(shared):
    metres = read(shared / "cases/weather_metres.csv", columns={"tp": "precip (m)"})
    millimetres = read(shared / "cases/weather_mm.csv")
    np.testing.assert_allclose(only(metres.runs).weather, only(millimetres.runs).weather)


def cfgrib(rain=RAIN, hours=24, start="2011-06-01", from_zero=False):
    """Rain spread evenly over each day and added up, on two rows of cells that average to it."""
    steps = np.arange(0 if from_zero else hours, 24 * rain.shape[1] + 1, hours)
    piled = np.pad(np.repeat(rain / 24, 24, axis=1).cumsum(axis=1), [(0, 0), (1, 0)])[:, steps]
    weights = np.cos(np.radians([51.5, 50.5]))
    cells = np.outer([1 + weights[1] / 2, 1 - weights[0] / 2], [1, 1])
    tp = piled[..., np.newaxis, np.newaxis] * cells / 1000
    dimensions = "number", "step", "latitude", "longitude"
    data = xr.Dataset(
        {
            "tp": (dimensions, tp, {"units": "m"}),
            "t2m": (dimensions, np.full(tp.shape, 285.15), {"units": "K"}),
        },
        {
            "number": range(len(rain)),
            "time": pd.Timestamp(start),
            "step": steps.astype("timedelta64[h]").astype("timedelta64[ns]"),
            "latitude": [51.5, 50.5],
            "longitude": [356.5, 357.5],
            "surface": 0.0,
        },
    )
    return data.assign_coords(valid_time=data["time"] + data["step"])


def store(data):
    """As the Climate Data Store has converted GRIB since 2024."""
    renamed = data.drop_vars("valid_time").expand_dims("time", 1)
    return renamed.rename(time="forecast_reference_time", step="forecast_period")


def older_store(data):
    return (
        data.drop_vars("time")
        .swap_dims(step="valid_time")
        .drop_vars("step")
        .rename(valid_time="time")
    )


def daily_totals(data):
    return data.assign(tp=data["tp"].diff("step").assign_attrs(units="m")).isel(step=slice(1, None))


def rates(data):
    per_second = (data["tp"].diff("step") * 1000 / 6 / 3600).assign_attrs(units="kg m**-2 s**-1")
    return data.drop_vars("tp").assign(pr=per_second)


@pytest.mark.parametrize(
    "data",
    [
        cfgrib(),
        cfgrib(from_zero=True),
        cfgrib(hours=6).transpose("longitude", "step", "latitude", "number"),
        store(cfgrib()),
        older_store(cfgrib()),
        daily_totals(cfgrib(from_zero=True)),
        daily_totals(cfgrib(hours=6, from_zero=True)),
        rates(cfgrib(hours=6, from_zero=True)),
    ],
)
def test_ecmwfs_netcdf_gives_daily_millimetres_and_degrees(data):
    data.to_netcdf("w.nc")
    run = only(read("w.nc").runs)
    assert (run.first_day, run.members) == (JUNE_1, ["0", "1"])
    np.testing.assert_allclose(run.weather[0], RAIN, atol=1e-4)
    np.testing.assert_allclose(run.weather[2], 12, atol=1e-4)


@settings(max_examples=15)
@given(arrays(float, (2, 5), elements=st.integers(0, 80)), st.sampled_from([3, 12, 24]))
def test_accumulated_rain_comes_back_day_by_day(rain, hours):
    cfgrib(rain, hours).to_netcdf("w.nc")
    np.testing.assert_allclose(only(read("w.nc").runs).weather[0], rain, atol=1e-3)


def test_a_noon_run_begins_with_its_first_whole_day():
    cfgrib(hours=12, start="2011-05-31 12:00").to_netcdf("w.nc")
    run = only(read("w.nc").runs)
    assert run.first_day == JUNE_1
    np.testing.assert_allclose(run.weather[0], [[0.5, 3], [2, 3]], atol=1e-4)


def test_several_starts_and_a_member_that_one_lacks():
    later = cfgrib(start="2011-07-01").where(lambda data: data["number"] == 0)
    xr.concat([cfgrib(), later], "time", coords="different", compat="equals").to_netcdf("w.nc")
    runs = read("w.nc").runs["A"]
    assert {day.month: run.members for day, run in runs.items()} == {6: ["0", "1"], 7: ["0"]}


def test_a_wide_grid_serves_each_basin_from_its_own_cells():
    lat, lon = np.arange(40.0, 56), np.arange(-8.0, 8)
    rain = np.add.outer(lat, 0 * lon)[np.newaxis] - 40
    axes = {"time": [pd.Timestamp(JUNE_1)], "lat": lat, "lon": lon}
    xr.Dataset({"precip": (list(axes), rain, {"units": "mm"})}, axes).to_netcdf("w.nc")
    runs = read("w.nc", [HERE, Place("B", 44.1, 3.0, 200)]).runs
    assert [runs[code][JUNE_1].weather[0, 0, 0] for code in "AB"] == [11, 4]
    with pytest.raises(tage.DataError, match="no basin is known to lie in its grid"):
        read("w.nc", [Place("C", 30.0, 3.0)])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (cfgrib().assign(tp=cfgrib()["tp"].assign_attrs(units="pints")), "unit 'pints' of tp"),
        (cfgrib().assign(tp=cfgrib()["tp"].drop_attrs()), "tp has no unit"),
        (cfgrib().assign(t2m=cfgrib()["t2m"].drop_attrs()), "t2m comes to 285"),
        (cfgrib().expand_dims(height=[1, 5]), "dimension height is not understood"),
        (cfgrib().rename(tp="x", t2m="y"), "is known as rain"),
    ],
)
def test_netcdf_is_refused_with_the_cause(data, cause):
    data.to_netcdf("w.nc")
    with pytest.raises(tage.DataError, match=cause):
        read("w.nc")
