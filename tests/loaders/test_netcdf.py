"""NetCDF as xarray, cfgrib and the Copernicus store write it, and Delft-FEWS's PI-XML."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray

import tage
from support.readings import read, values_of
from tage.loaders import ReadOptions, Source, read_records
from tage.loaders.ensembles import read_ensembles
from tage.loaders.runs import read_runs

DAYS = pd.date_range("2001-01-01", periods=3)
CELL = {"latitude": [48.0, 48.25], "longitude": [4.0, 4.25]}


def saved(variables, **coordinates):
    xarray.Dataset(variables, coordinates).to_netcdf("x.nc")
    return Source("x.nc")


def test_series_are_found_by_their_standard_names():
    def variable(values, standard_name, units, **others):
        return (
            ("station", "time"),
            [values] * 2,
            {"standard_name": standard_name, "units": units, **others},
        )

    source = saved(
        {
            "a": variable([0, 1 / 8640, 9.96921e36], "precipitation_flux", "kg m-2 s-1"),
            "b": variable([1.0, 2, 3], "water_volume_transport_in_river_channel", "m**3 s**-1"),
            "c": variable([270.0, 271, 272], "air_temperature", "K", cell_methods="time: minimum"),
            "d": variable([280.0, 281, 282], "air_temperature", "K", cell_methods="time: maximum"),
            "q": variable([9.0, 9, 9], "specific_humidity", "kg kg-1"),
            "names": ("station", np.array([b"A1", b"B2"]), {"cf_role": "timeseries_id"}),
        },
        time=DAYS,
    )
    found = values_of(read_records(source, ReadOptions()))
    assert {name: values for (code, name), values in found.items() if code == "B2"} == {
        "precip_mm": [0, 10, None],
        "flow_m3s": [1, 2, 3],
        "temp_c": [1.85, 2.85, 3.85],
    }


def test_a_glofas_forecast_is_dated_by_the_day_that_it_covers():
    flows = np.arange(4.0).reshape(2, 2, 1, 1)
    source = saved(
        {"dis24": (("number", "step", "latitude", "longitude"), flows, {"units": "m**3 s**-1"})},
        number=[0, 1],
        step=pd.to_timedelta([1, 2], "D"),
        time=DAYS[1],
        latitude=[48.0],
        longitude=[4.0],
    )
    rows, _ = read_ensembles(source, ReadOptions())
    last = rows.iloc[-1]
    assert (last["issue_date"], last["date"], last["member"], last["flow_m3s"]) == (
        DAYS[0],
        DAYS[2],
        "1",
        3,
    )


@pytest.mark.parametrize("axis", ["expver", "step"])
def test_era5_with_an_axis_of_its_own_gives_the_same_days(archive, axis):
    hours = pd.date_range("2001-01-01 01:00", periods=48, freq="h")
    rain = np.broadcast_to(np.repeat([1e-4, 2e-4], 24)[:, None, None], (48, 2, 2))
    if axis == "expver":
        is_final = (np.arange(48) < 30)[:, None, None]
        values = np.stack([np.where(is_final, rain, np.nan), np.where(is_final, np.nan, rain)], 1)
        axes = {"time": hours, "expver": [1, 5]}
    else:
        values = rain.reshape(4, 12, 2, 2)
        axes = {
            "time": hours[::12] - pd.Timedelta(hours=1),
            "step": pd.to_timedelta(range(1, 13), "h"),
        }
    source = saved({"tp": ((*axes, *CELL), values, {"units": "m"})}, **axes, **CELL)
    tage.ingest(archive, source.path)
    found = archive.column("SELECT precip_mm FROM observation WHERE precip_mm > 0 ORDER BY date")
    assert found == pytest.approx([2.4, 4.8], rel=1e-5)


def test_an_exported_lead_adds_days_in_xarray(studied):
    with xarray.open_dataset(tage.export(studied, "ensemble", "e.nc", basins="DRY")) as dataset:
        target = (dataset["issue_date"] + dataset["lead"])[0, 0] - dataset["issue_date"][0]
        assert target.to_numpy() == np.timedelta64(11, "D")


def pi_xml(kind, parameter, unit, step, events, forecast=""):
    lines = "".join(
        f'<event date="2001-01-0{day}" time="{hour:02}:00:00" value="{value}" flag="{flag}"/>'
        for day, hour, value, flag in events
    )
    return (
        f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI"><series><header><type>{kind}</type>'
        f"<locationId>A</locationId><parameterId>{parameter}</parameterId><timeStep {step}/>"
        f"{forecast}<missVal/><units>{unit}</units></header>{lines}</series></TimeSeries>"
    )


DAILY, HALVES, ANY = 'unit="day"', 'unit="hour" multiplier="12"', 'unit="nonequidistant"'


@pytest.mark.parametrize(
    ("header", "events", "expected"),
    [
        (("accumulative", "P.obs", "mm", DAILY), [(2, 0, 5, 0), (3, 0, 7, 0)], {1: 5, 2: 7}),
        (
            ("accumulative", "P.obs", "mm", HALVES),
            [(1, 12, 1, 0), (2, 0, 2, 0), (2, 12, 9, 0)],
            {1: 3},
        ),
        (("accumulative", "Q.obs", "m3", DAILY), [(2, 0, 172_800, 0)], {1: 2}),
        (("mean", "Q.obs", "m3/s", DAILY), [(2, 0, 5, 0)], {1: 5}),
        (
            ("instantaneous", "Q", "l/s", DAILY),
            [(1, 0, 500, 3), (2, 0, 9e9, 6), (3, 0, "NaN", 9)],
            {1: 0.5},
        ),
        # From 2 to 4 over 6 hours, then to 10 over 18: (3 × 6 + 7 × 18) / 24.
        (
            ("instantaneous", "Q", "m3/s", ANY),
            [(1, 0, 2, 0), (1, 6, 4, 0), (2, 0, 10, 0), (5, 0, 1, 0)],
            {1: 6},
        ),
        (
            ("accumulative", "P", "mm", ANY),
            [(1, 0, 9, 0), (1, 18, 3, 0), (2, 6, 4, 0), (3, 0, 0, 0)],
            {1: 5, 2: 2},
        ),
    ],
)
def test_fews_values_belong_to_the_day_that_they_cover(header, events, expected):
    (reading,) = read(pi_xml(*header, events), "a.xml")
    assert dict(zip(reading.days.index.day, reading.days.iloc[:, 1], strict=True)) == expected


def test_a_fews_forecast_of_rain_is_a_run():
    issued = '<forecastDate date="2001-01-01" time="00:00:00"/>'
    Path("a.xml").write_text(
        pi_xml("accumulative", "MAP", "IN", DAILY, [(2, 0, 1, 0), (3, 0, 0, 0)], issued)
    )
    (run,) = read_runs(Source("a.xml"), ReadOptions(), []).runs["A"].values()
    assert (run.first_day, run.weather[0].tolist()) == (DAYS[0].date(), [[25.4, 0]])
