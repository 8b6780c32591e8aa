"""Outlines, and gridded weather averaged over them."""

import gzip
import json
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import tage
from support.commands import Recorder, cli, content
from tage.loaders import Source
from tage.loaders.gridded import sim2
from tage.loaders.places import Cells, sample_points

TRIANGLE = shapely.Polygon([(2.1, 47.1), (2.9, 47.25), (2.3, 47.8)])
TO_LAMBERT = pyproj.Transformer.from_crs(4326, 27572, always_xy=True).transform
DAYS = pd.date_range("2020-01-01", periods=3)


def geojson(shapes, path="shapes.geojson", **others):
    features = [
        {"type": "Feature", "properties": {"id": code}, "geometry": shapely.geometry.mapping(shape)}
        for code, shape in shapes.items()
    ]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": features} | others))
    return path


def in_lambert(shape):
    return shapely.transform(shape, lambda xy: np.column_stack(TO_LAMBERT(*xy.T)))


def geopackage(shapes):
    with closing(sqlite3.connect("shapes.gpkg")) as package, package:
        package.executescript(
            """
            CREATE TABLE gpkg_spatial_ref_sys AS SELECT 9 srs_id, 'epsg' organization,
                27572 organization_coordsys_id, '' definition;
            CREATE TABLE gpkg_geometry_columns AS SELECT 'my "basins"' table_name,
                'geom' column_name, 'POLYGON' geometry_type_name, 9 srs_id;
            CREATE TABLE [my "basins"] (fid INTEGER PRIMARY KEY, geom BLOB, sta_code_h3 TEXT)
            """
        )
        for code, shape in shapes.items():
            blob = b"GP" + struct.pack("<BBi4d", 0, 3, 9, 0, 0, 0, 0) + in_lambert(shape).wkb
            package.execute('INSERT INTO [my "basins"] VALUES (NULL, ?, ?)', (blob, code))
    return "shapes.gpkg"


def plain_mean(field, shape=TRIANGLE):
    """Of a function of longitude and latitude, from a million evenly spaced points."""
    west, south, east, north = shape.bounds
    lon, lat = np.meshgrid(np.linspace(west, east, 1000), np.linspace(south, north, 1000))
    inside = shapely.contains_xy(shape, lon, lat)
    return np.average(field(lon[inside], lat[inside]), weights=np.cos(np.radians(lat[inside])))


@pytest.fixture
def drawn(archive):
    tage.ingest(archive, geojson({"A": TRIANGLE}), basin="A")
    return archive


def rain(archive, basin="A"):
    return archive.column(
        "SELECT precip_mm FROM observation WHERE basin = $b ORDER BY date", b=basin
    )


@pytest.mark.parametrize(
    "write",
    [
        geojson,
        geopackage,
        lambda shapes: geojson(
            {code: in_lambert(shape) for code, shape in shapes.items()},
            "shapes.json",
            crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27572"}},
        ),
    ],
)
def test_each_basin_finds_its_outline_in_any_projection(archive, write):
    Path("A.csv").write_text("date,Qls\n2020-01-01,1")
    tage.ingest(archive, [write({"other": shapely.box(0, 45, 1, 46), "A": TRIANGLE}), "A.csv"])
    ((area, stored),) = archive.rows("SELECT area_km2, geojson FROM basin_outline")
    assert area == pytest.approx(
        TRIANGLE.area * 111.2 * 111.5 * np.cos(np.radians(47.38)), rel=0.005
    )
    assert shapely.from_geojson(stored).hausdorff_distance(TRIANGLE) < 1e-6


def test_a_wrong_outline_is_refused_and_a_doubtful_one_questioned(drawn):
    before = content(drawn, ["basin", "basin_outline"])
    for shape, cause in [
        (shapely.transform(TRIANGLE, np.fliplr), "km from its gauge"),
        (in_lambert(TRIANGLE), "names no projection"),
        (TRIANGLE.centroid, "not an area"),
        (TRIANGLE.buffer(0.1), "has another outline"),
    ]:
        with pytest.raises(tage.DataError, match=cause):
            tage.ingest(drawn, geojson({"A": shape}))
    with pytest.raises(tage.DataError, match="no shape has the code"):
        tage.ingest(drawn, geojson({"B": TRIANGLE, "C": TRIANGLE}))
    assert content(drawn, ["basin", "basin_outline"]) == before
    tage.ingest(
        drawn, geojson({"A": TRIANGLE.buffer(0.1)}), replace=True, monitor=(said := Recorder())
    )
    assert "Check that both are this gauge's" in said.warnings[0]


@given(st.floats(-170, 170), st.floats(-70, 70), st.floats(0.01, 2), st.integers(1, 9))
def test_an_outline_is_shared_out_whole_among_cells_or_a_few_points(lon, lat, radius, most):
    outline = shapely.to_geojson(shapely.Point(lon, lat).buffer(radius))
    cells = Cells.of_axes(np.arange(80, -81, -2.5), np.arange(0, 360, 2.5))
    assert cells.shares(outline).sum() == pytest.approx(1)
    north, east, weights = np.array(sample_points(outline, 0.25, most)).T
    assert (len(weights) <= most, weights.sum()) == (True, pytest.approx(1))
    assert (north @ weights, east @ weights) == pytest.approx((lat, lon), abs=0.25)


def field_of(rows, columns):
    return np.random.default_rng(0).uniform(0, 30, (rows, columns)).round(1)


def test_a_grids_mean_is_the_plain_area_weighted_one(drawn):
    lat, lon, field = np.arange(49, 45, -0.25), np.arange(0, 5, 0.25), field_of(16, 20)
    values = field * np.array([1, 0, 2])[:, None, None]
    axes = {"valid_time": DAYS, "latitude": lat, "longitude": lon}
    variables = {"tp": (values / 1000, "m"), "t2m": (values + 273.15, "K")}
    data = xr.Dataset(
        {k: (list(axes), v, {"units": unit}) for k, (v, unit) in variables.items()}, axes
    )
    data.transpose("longitude", "valid_time", "latitude").to_netcdf("grid.nc")
    tage.ingest(drawn, "grid.nc")
    mean = plain_mean(
        lambda x, y: field[np.rint((49 - y) * 4).astype(int), np.rint(x * 4).astype(int)]
    )
    assert rain(drawn) == pytest.approx([mean, 0, 2 * mean], rel=1e-3)
    assert drawn.column("SELECT temp_c FROM observation ORDER BY date") == pytest.approx(
        rain(drawn), abs=1e-3
    )


def test_a_projected_grid_with_days_dated_by_their_bounds(drawn):
    x, y, field = np.arange(550, 700, 10.0), np.arange(2180, 2350, 10.0), field_of(17, 15)
    data = xr.Dataset(
        {
            "rainfall": (("time", "y", "x"), [field] * 3, {"units": "mm", "grid_mapping": "crs"}),
            "crs": ((), 0, pyproj.CRS(27572).to_cf()),
            "ends": (("time", "two"), [[9, 33], [33, 57], [57, 81]]),
        },
        {
            "time": ("time", [33, 57, 81], {"units": "hours since 2020-01-01", "bounds": "ends"}),
            "y": ("y", y, {"units": "km"}),
            "x": ("x", x, {"units": "km"}),
        },
    )
    data.to_netcdf("grid.nc")
    tage.ingest(drawn, "grid.nc")

    def at(lon, lat):
        east, north = np.array(TO_LAMBERT(lon, lat)) / 1000
        return field[
            np.rint((north - 2180) / 10).astype(int), np.rint((east - 550) / 10).astype(int)
        ]

    assert rain(drawn) == pytest.approx([plain_mean(at)] * 3, rel=1e-3)
    assert drawn.query("SELECT date FROM observation ORDER BY 1")["date"].tolist() == list(DAYS)


@pytest.mark.parametrize("since_midnight", [False, True])
def test_hours_add_up_to_whole_days(drawn, since_midnight):
    hours = pd.date_range("2020-01-01", "2020-01-03 23:00", freq="h")
    fallen = pd.Series(np.arange(len(hours)) % 5, hours, float)
    by_day = fallen.groupby((hours - pd.Timedelta(hours=1)).date)
    values = (by_day.cumsum() if since_midnight else fallen).to_numpy()[:, None, None] * np.ones(
        (3, 3)
    )
    axes = {"time": hours, "lat": [47, 47.5, 48], "lon": [2, 2.5, 3]}
    xr.Dataset({"tp": (list(axes), values, {"units": "mm"})}, axes).to_netcdf("grid.nc")
    tage.ingest(drawn, "grid.nc")
    assert rain(drawn) == pytest.approx(list(by_day.sum())[1:3])


def test_a_grid_that_covers_part_of_a_basin_says_so_or_is_refused(drawn):
    def load(lon, **options):
        axes = {"time": DAYS, "lat": [47, 47.5, 48], "lon": lon}
        xr.Dataset({"rr": (list(axes), np.ones((3, 3, 2)))}, axes).to_netcdf("grid.nc")
        tage.ingest(drawn, "grid.nc", **options)

    with pytest.raises(tage.DataError, match="no basin is known to lie in its grid"):
        load([1.9, 2.1])
    load([2.0, 2.4], monitor=(monitor := Recorder()))
    assert "The grid covers only 8" in monitor.warnings[0]


def sim2_file(path="sim.csv.gz"):
    x, y, field = np.arange(5560, 7000, 80), np.arange(21_770, 23_500, 80), field_of(22, 18)
    rows = [
        f"{east};{north};{day:%Y%m%d};1.0;{field[row, column]};9.5;7.1;0.2;0.4"
        for column, east in enumerate(x)
        for row, north in enumerate(y)
        for day in DAYS
    ]
    text = "\n".join(["LAMBX;LAMBY;DATE;PRENEI;PRELIQ;T;Q;EVAP;ETP", *rows])
    Path(path).write_bytes(gzip.compress(text.encode()))

    def at(lon, lat):
        east, north = np.array(TO_LAMBERT(lon, lat)) / 100
        return (
            1
            + field[
                np.rint((north - y[0]) / 80).astype(int), np.rint((east - x[0]) / 80).astype(int)
            ]
        )

    return at


def test_sim2_serves_every_basin_in_one_pass_whatever_its_size(drawn, monkeypatch):
    box, at = shapely.box(2.4, 47, 2.8, 47.3), sim2_file()
    for code, shape in ("B", box), ("FAR", shapely.box(5, 44, 5.5, 44.5)):
        tage.ingest(drawn, geojson({code: shape}), basin=code)
    monkeypatch.setattr("tage.loaders.source.MAX_BYTES", 1000)
    monkeypatch.setattr(sim2, "_BLOCK_BYTES", 5000)
    tage.ingest(drawn, "sim.csv.gz", monitor=(monitor := Recorder()))
    assert rain(drawn) == pytest.approx([plain_mean(at)] * 3, rel=1e-3)
    assert rain(drawn, "B") == pytest.approx([plain_mean(at, box)] * 3, rel=2e-3)
    assert drawn.rows("SELECT DISTINCT pet_mm, temp_c, flow_mm FROM observation") == [
        (0.4, 9.5, None)
    ]
    assert "gives nothing to FAR" in monitor.warnings[0]


def test_a_sim2_file_cut_short_stores_nothing(drawn):
    sim2_file()
    Path("sim.csv.gz").write_bytes(Path("sim.csv.gz").read_bytes()[:-200])
    with pytest.raises(tage.DataError, match="cut short"):
        tage.ingest(drawn, "sim.csv.gz")
    assert rain(drawn) == []


@pytest.mark.parametrize("name", ["cases/sim2.csv", "data/services/sim2/daily_old_header.csv"])
def test_sim2s_own_rows_and_grid(shared, name):
    cli(["ingest", shared / name])
    with tage.Archive() as archive:
        first = (
            "SELECT precip_mm, pet_mm, temp_c, flow_mm FROM observation WHERE date = '2020-01-01'"
        )
        assert archive.rows(first) == [(0.4, 0.3, 9.9, None)]
    assert sim2.recognises(Source(shared / "data/services/sim2/header_2026.csv"))
    grid = pd.read_csv(shared / "data/services/sim2/grid_first_500.csv", sep=";", decimal=",")
    at = (grid["LAMBY (hm)"] - 16_170) // 80, (grid["LAMBX (hm)"] - 600) // 80
    np.testing.assert_allclose(sim2._cells().lat[at], grid["LAT_DG"], atol=0.002)
    np.testing.assert_allclose(sim2._cells().lon[at], grid["LON_DG"], atol=0.002)
