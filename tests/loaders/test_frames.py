from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from pandas.testing import assert_frame_equal

import tage
from support import rivers
from support.commands import Recorder
from tage.ingestion.incoming import load_incoming
from tage.loaders import ReadOptions, read_records, source_of
from tage.workflows.demo.analogues import LAT, LON
from tage.workflows.demo.flood import simulated_torrent
from tage.workflows.demo.grids import write_netcdf
from tage.workflows.demo.seasonal import AXES, simulated_seasons

DAYS = rivers.slow().loc["2003-06-01":"2003-09-30"]
AHEAD = pd.date_range("2010-06-02", periods=44, name="date")


def read(data):
    (reading,) = read_records(source_of(data), ReadOptions())
    return reading.days.drop(columns="line")


def saved(frame, name="table.csv"):
    return Path(rivers.save(frame, name))


def members(issue, column, value):
    index = pd.MultiIndex.from_product([[1, 2, 3], AHEAD], names=["member", "date"])
    return pd.DataFrame(
        {"issue_date": issue, column: value * (1 + np.arange(len(index)) % 7)}, index
    )


@pytest.mark.parametrize(
    "shaped",
    [
        lambda days: days,
        lambda days: days.reset_index(),
        lambda days: days.rename_axis(None),
        lambda days: days.reset_index().set_index("date", drop=False),
        lambda days: days.set_axis(days.index.date),
        lambda days: days.set_axis(days.index.strftime("%d/%m/%Y")),
        lambda days: days.to_period(),
        lambda days: days.tz_localize("Europe/Paris"),
        lambda days: days.astype("float32"),
        lambda days: days.astype(object).where(days.notna(), None),
        lambda days: days.convert_dtypes(dtype_backend="pyarrow"),
        lambda days: days.fillna(-999)[::-1],
        lambda days: days.set_axis(pd.MultiIndex.from_product([["P", "E", "Q"], ["(mm)"]]), axis=1),
        lambda days: days.to_xarray(),
    ],
)
def test_a_frame_of_any_shape_reads_as_its_file_does(shaped):
    assert DAYS["flow_mm"].isna().any()
    assert_frame_equal(read(shaped(DAYS)), read(saved(DAYS)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (DAYS[:0], "DataFrame: it has no row"),
        (DAYS.reset_index(drop=True), r"Its columns are precip_mm.*columns=\{'NAME': 'date'\}"),
        (DAYS.rename(columns={"flow_mm": "Q"}), r"no unit. Give options=tage.ReadOptions\(flow_"),
        (
            DAYS.assign(precip_mm=DAYS["precip_mm"].mask(DAYS.index == "2003-06-05", -3)),
            r"^DataFrame, row .iloc\[4\]: '-3' .*drop_impossible=True",
        ),
        (pd.concat([DAYS, DAYS * 2]), r"2003-06-01 is also on row .iloc\[0\]"),
        (pd.concat([DAYS, DAYS], axis=1), "several columns named 'precip_mm'"),
        (pd.concat({"A": DAYS, "B": DAYS}), "a level of its index has no name"),
        (pd.DataFrame(np.ones((5, 3))), "or flow. Name its columns from date"),
        ([DAYS, DAYS * 2], "DataFrame 2.* replace=True .* basin= if it is another river"),
        (DAYS.to_numpy(), "type ndarray cannot be read"),
        (DAYS.to_dict(), "type dict cannot be read"),
    ],
)
def test_a_bad_frame_is_refused_in_the_words_of_python(data, message):
    with pytest.raises(tage.TageError, match=message) as refusal:
        tage.ingest(None, data)
    assert "--" not in str(refusal.value)


def test_frames_and_files_load_together_under_their_codes(archive):
    table = pd.DataFrame({"area_km2": [432, 864]}, pd.Index(["A", "B"], name="basin"))
    both = pd.concat({"A": DAYS, "B": DAYS}, names=["basin"])
    tage.ingest(archive, [saved(DAYS, "C.csv"), both], basins=table)
    tage.ingest(archive, DAYS["flow_mm"].rename("flow_m3s"), monitor=(told := Recorder()))
    assert "Give area_km2= or basins=." in told.warnings[0]
    tage.ingest(archive, basins=pd.DataFrame({"code": ["river"], "area_km2": [10]}))
    areas = archive.rows("SELECT basin, area_km2 FROM basin ORDER BY basin")
    assert areas == [("A", 432), ("B", 864), ("C", None), ("river", 10)]
    (origin,) = archive.column("SELECT source FROM ingestion WHERE basin = 'river'")
    assert origin.startswith("Series ")


def test_thresholds_runs_and_ensembles_come_from_frames(studied):
    limits = pd.DataFrame({"basin": "SLOW", "threshold": ["low", "lower"], "flow_m3s": [1.5, 1]})
    assert list(tage.load_thresholds(studied, limits)["flow_m3s"]) == [1.5, 1]
    rain = members("2010-06-02", "precip_mm", 0.5)
    loads = tage.ingest_weather(studied, rain, source="model", basins="SLOW")
    assert loads.loc[0, ["members", "days"]].tolist() == [3, 44]
    flows = members("2010-06-01", "flow_mm", 0.1)
    for name, given in ("frame", flows), ("file", saved(flows)):
        tage.import_ensembles(studied, given, experiment=name, basin="SLOW")
    stored = "SELECT lead, members FROM ensemble WHERE experiment = $name"
    assert studied.rows(stored, name="frame") == studied.rows(stored, name="file") != []
    with pytest.raises(tage.DataError, match="replace=True"):
        tage.import_ensembles(studied, flows.assign(flow_mm=0.2), experiment="frame", basin="SLOW")


def test_a_forecast_takes_its_weather_plan_and_alternatives_as_frames(studied):
    def flows(given):
        plan = pd.DataFrame({"withdrawal_mm": 0.05}, AHEAD)
        tage.forecast(
            studied,
            basins="SLOW",
            date="2010-06-01",
            weather=given(members("2010-06-02", "precip_mm", 0.5), "rain.csv"),
            plan=given(plan, "plan.csv"),
            alternatives={"halved": given(plan / 2, "half.csv")},
        )
        return studied.rows("FROM alternative_member WHERE basin = 'SLOW' ORDER BY ALL")

    assert flows(lambda frame, _: frame) == flows(saved) != []
    with pytest.raises(tage.SettingsError, match="needs a name"):
        tage.forecast(studied, basins="SLOW", alternatives=[DAYS])


def test_a_flood_forecast_takes_frames(archive):
    hours = simulated_torrent(1)[:1500]
    tage.ingest(archive, hours, area_km2=36)
    times = pd.date_range(hours.index[-1], periods=7, freq="h", name="time")[1:]
    rain = pd.DataFrame({"precip_mm": 8.0}, times)
    assert len(tage.flood_forecast(archive, rain, horizon=6)) == 1
    with pytest.raises(tage.DataError, match=r"rain DataFrame: scenario .* has no rain at"):
        tage.flood_forecast(archive, rain.drop(times[2]), horizon=6)


def test_grids_come_from_xarray(archive):
    years, (rain, flows) = np.arange(1991, 2017), simulated_seasons(26)
    file = write_netcdf(Path("h.nc"), {"year": years, **AXES}, {"pr": rain}, {"pr": "mm"})
    yearly = pd.DataFrame({"year": years, "flow": flows})
    quick = {"permutations": 0, "nested": False, "zones": "4x4/2/30"}
    tage.seasonal_fit(archive, xarray.load_dataset(file), predictand=yearly, **quick)
    (stored,) = archive.column("SELECT points FROM seasonal_hindcast WHERE year = 1991")
    np.testing.assert_allclose(stored, rain[0].ravel(), rtol=1e-6)
    assert list(tage.seasonal_forecast(archive, xarray.load_dataset(file))["year"]) == [2016]
    with pytest.raises(tage.DataError, match="Give an xarray Dataset"):
        tage.seasonal_forecast(archive, yearly)

    heights = np.random.RandomState(0).normal(5500, 50, (9, 2, len(LAT), len(LON)))
    axes = {"time": DAYS.index[:9], "level": [500, 1000], "lat": LAT, "lon": LON}
    file = write_netcdf(Path("z.nc"), axes, {"z": heights}, {"z": "m"})
    assert len(tage.ingest_fields(archive, xarray.load_dataset(file))) == 2

    grid = {"time": DAYS.index.rename("time"), "lat": [45.0, 45.1], "lon": [2.0, 2.1]}
    weather = xarray.DataArray(np.full((len(DAYS), 2, 2), 3.0), grid, attrs={"units": "mm"})
    tage.ingest(archive, weather.rename("precip"), basin="GRID")
    assert archive.column("SELECT DISTINCT precip_mm FROM observation") == [pytest.approx(3)]


def test_the_examples_are_whole_records():
    assert list(tage.example("leaf")) == ["precip_mm", "pet_mm", "flow_mm"]
    assert tage.example("au-saumon").loc["1975-03-01", "temp_c"] == -3.75
    with pytest.raises(tage.SettingsError, match="Choose from leaf, au-saumon"):
        tage.example("seine")


def test_a_morning_update_takes_new_days_as_a_frame(archive):
    tage.ingest(archive, DAYS)
    told = Recorder()
    assert load_incoming(archive, DAYS[-1:].assign(flow_mm=9.0), None, told) == []
    assert archive.column("SELECT max(flow_mm) FROM observation") == [9]
    with pytest.raises(tage.DataError, match="it has no row"):
        load_incoming(archive, DAYS[:0], None, told)
