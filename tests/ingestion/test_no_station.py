"""Weather for a basin that has a position or an outline, but no station code and no record."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import tage
from support.commands import Recorder, cli
from support.services import days

TABLE = pd.DataFrame({"code": ["brook"], "lat": 47.4, "lon": 2.4, "area_km2": 20})
RAIN = "SELECT basin, max(date) FROM observation WHERE precip_mm > 0 GROUP BY basin ORDER BY basin"


@pytest.fixture
def outline():
    shape = shapely.geometry.mapping(shapely.box(2.1, 47.1, 2.2, 47.2))
    Path("shape.geojson").write_text(json.dumps(shape))
    return "shape.geojson"


@pytest.mark.slow
def test_it_is_fetched_and_kept_current(services, outline):
    services.today = date(2019, 1, 10)
    services.rain = dict.fromkeys(days("2017-01-01", "2019-01-31"), 3.0)
    TABLE.to_csv("streams.csv", index=False)
    assert "--add" in cli("fetch brook", status=1).stderr
    cli("ingest --basins streams.csv --add")
    cli("fetch brook --start 2018-11-01")
    cli(f"fetch K447001001 --no-flows --outlines {outline} --start 2018-11-01")
    services.today = date(2019, 1, 12)
    said = Recorder()
    said.refuse = lambda error: said.warn(str(error))
    with tage.Archive("tage.duckdb") as archive:
        assert not tage.update(archive, monitor=said).failed.get("fetch")
        assert archive.rows(RAIN) == [(code, date(2019, 1, 11)) for code in ("K447001001", "brook")]
        assert archive.rows(
            "SELECT count(flow_m3s), count(*) - count(pet_mm) FROM observation"
        ) == [(0, 0)]


def test_a_grid_serves_it_beside_basins_with_outlines(archive, outline):
    tage.ingest(archive, outline, basin="A")
    for day, table in ("2020-01-01", {"basins": TABLE, "add": True}), ("2020-01-04", {}):
        axes = {"time": pd.date_range(day, periods=3), "lat": [47, 47.5], "lon": [2, 2.5]}
        xr.Dataset({"rr": (list(axes), np.ones((3, 2, 2)))}, axes).to_netcdf(f"{day}.nc")
        tage.ingest(archive, f"{day}.nc", **table)
    assert archive.rows(RAIN) == [(code, date(2020, 1, 6)) for code in ("A", "brook")]
