"""The first page with zones, its map, and the news that goes out with it."""

import json
import zipfile
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import shapefile
from pyproj import CRS, Transformer

import tage
from support.browser import CLIPPED, open_and_check
from support.commands import Recorder
from support.levels import set_flows, set_members, set_thresholds
from support.pages import guide_rows, text_of

pytestmark = pytest.mark.slow

HEADER = (
    "zone,basin,vigilance (mm),alerte (mm),alerte renforcée (mm),crise (mm),enter_after,lift_after"
)
ATOM = {"": "http://www.w3.org/2005/Atom"}
MARKUP = "=<b>Val d’Été</b> & co"


def square(lon, lat):
    return [(lon, lat), (lon, lat + 0.2), (lon + 0.2, lat + 0.2), (lon + 0.2, lat), (lon, lat)]


def save_geojson(names):
    features = [
        {"type": "Feature", "properties": {"n": n, "nom": name}}
        | {"geometry": {"type": "Polygon", "coordinates": [square(4 + n % 5 / 5, 48 + n // 5 / 5)]}}
        for n, name in enumerate(names)
    ]
    Path("z.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return "z.geojson"


def news(archive, day):
    tage.publish(archive, date=date(2010, 6, day), out="b")
    changes = json.loads(Path("b/bulletin.json").read_text("utf-8"))["changes"]
    return [(own["change"], own["threshold"]) for own in changes if own["kind"] == "zone"]


def entries():
    found = ElementTree.parse("b/changes.atom").findall("entry", ATOM)
    return {own.findtext("id", None, ATOM): own.findtext("title", None, ATOM) for own in found}


def test_each_change_is_told_once_and_a_silent_gauge_lifts_nothing(studied):
    set_thresholds(studied, f"{MARKUP},SLOW,0.8,0.6,0.4,0.2,,", header=HEADER)
    set_flows(studied, "1")
    set_members(studied, "[1, 1]")
    assert news(studied, 1) == []
    set_flows(studied, "0.5")
    set_members(studied, "[0.3, 0.3]")
    assert news(studied, 2) == [("entered", "alerte"), ("about to cross", "alerte renforcée")]
    assert f"Since the bulletin of 1 June 2010 Entered: {MARKUP} (alerte)." in text_of(
        "b/index.html"
    )
    told = entries()
    assert f"Zone {MARKUP} has entered a level: alerte." in told.values()
    assert news(studied, 3) == [("newly doubtful", "alerte")]  # yesterday's flow is missing
    assert news(studied, 4) == []
    assert news(studied, 10) == [("newly doubtful", "alerte")]
    tage.forecast(studied, date="2010-06-11")
    set_thresholds(studied, f"{MARKUP},SLOW,0.04,0.03,0.02,0.01,,", header=HEADER)
    assert ("lifted", None) in news(studied, 11)
    assert entries().items() > told.items()
    assert pd.read_csv("b/zones.csv")["zone"].tolist() == [f"'{MARKUP}"]


def test_a_level_of_the_same_colour_is_lifted_and_a_dead_gauge_hides_no_entry(studied):
    def levels(day):
        return [own for own in news(studied, day) if own[0] in ("entered", "lifted")]

    header = "zone,basin,pré-alerte (mm),alerte (mm),crise (mm)"
    set_thresholds(studied, "Z,SLOW,0.8,0.6,0.2", "Z,DRY,0.003,0.002,0.001", header=header)
    studied.execute("UPDATE observation SET flow_mm = 1 WHERE basin = 'DRY' AND year(date) = 2010")
    for flow, expected in (
        (0.5, []),
        (0.7, [("lifted", "pré-alerte")]),
        (0.1, [("entered", "crise")]),
    ):
        set_flows(studied, str(flow))
        assert levels(1) == expected
    studied.execute("DELETE FROM observation WHERE basin = 'DRY' AND date > '2010-05-01'")
    for flow, expected in (1, []), (0.5, [("entered", "alerte")]):
        set_flows(studied, str(flow))
        assert levels(1) == expected


@pytest.mark.parametrize("packed", [False, True])
def test_a_zones_parts_are_joined_from_a_shapefile_in_any_projection(studied, packed):
    set_thresholds(studied, "Val d’Été,SLOW,4,3,2,1,,", "Other,DRY,4,3,2,1,,", header=HEADER)
    project = Transformer.from_crs(4326, 2154, always_xy=True).transform
    with shapefile.Writer("z", encoding="cp1252") as writer:
        writer.field("LIBELLE", "C")
        for lon in 4, 5:
            writer.poly([[project(*point) for point in square(lon, 48)]])
            writer.record("VAL D'ÉTÉ")
    with pytest.raises(tage.DataError, match="names no projection"):
        tage.load_zone_outlines(studied, "z.shp")
    Path("z.prj").write_text(CRS(2154).to_wkt("WKT1_ESRI"))
    with zipfile.ZipFile("z.zip", "w") as file:
        for part in "shp", "dbf", "prj":
            file.write(f"z.{part}", f"folder/z.{part}")
    found = tage.load_zone_outlines(
        studied, "z.zip" if packed else "z.shp", monitor=(said := Recorder())
    )
    assert found.to_numpy().tolist() == [["Val d’Été", pytest.approx(2 * 22.24 * 14.9, rel=0.01)]]
    assert "no shape for Other" in said.warnings[0]
    layer = tage.report(studied, date="2010-06-01").with_name("zones.geojson")
    shapes = {
        own["properties"]["zone"]: own for own in json.loads(layer.read_text("utf-8"))["features"]
    }
    assert (shapes["Other"]["geometry"], len(shapes["Val d’Été"]["geometry"]["coordinates"])) == (
        None,
        2,
    )
    assert shapes["Val d’Été"]["properties"].items() >= {("grade", 4), ("colour", "#a50f1e")}
    Path("z.shp").write_bytes(Path("z.shp").read_bytes()[:150])
    with pytest.raises(tage.DataError, match="cut short"):
        tage.load_zone_outlines(studied, "z.shp")


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_twenty_zones_fit_one_sheet_and_a_phone_and_the_map_leads_to_them(browser, studied, lang):
    names = [f"Haute vallée de la Seine {n}" for n in range(19)] + [MARKUP]
    studied.execute(
        "UPDATE basin SET name = 'La Seine à Plaines-Saint-Lange', lon = 4.5, lat = 48.3"
    )
    for day, factor in (1, 1), (2, 1.6):
        rows = [
            ",".join(
                [name, code, *(f"{factor * 1.1**n * q / 13:.3f}" for q in (4, 3, 2, 1)), "3,7"]
            )
            for n, name in enumerate(names)
            for code in ["SLOW", *["BSS000PXYZ"] * (n % 7 == 0)]
        ]
        set_thresholds(studied, *rows, header=HEADER)
        tage.load_zone_outlines(studied, save_geojson(names))
        path = tage.publish(studied, date=date(2010, 6, day), lang=lang, out="b").resolve()
    page = open_and_check(browser, path)
    assert page.evaluate(CLIPPED) == []
    height = "document.querySelector('.overleaf').getBoundingClientRect().top + scrollY"
    assert page.evaluate(height) < 1010  # CSS pixels between the margins

    page.emulate_media(media="screen")
    page.get_by_role("link", name=MARKUP).click(position={"x": 3, "y": 3})
    assert MARKUP in page.locator("tr:target").inner_text()
    page.locator(".overview svg a[href*=SLOW] use").click(force=True)
    assert page.url.endswith(".html#river-SLOW.html") or page.url.endswith("DRY.html")
    page.locator("select").select_option("zone")
    assert page.locator("#rivers a[href*=SLOW]").count() == 20


def test_python_and_the_guide_give_a_zones_level_and_never_an_old_all_clear(studied):
    with pytest.raises(tage.DataError, match="Load an order"):
        tage.zone_levels(studied)
    set_thresholds(studied, f"{MARKUP},SLOW,0.8,0.6,0.4,0.2,,", header=HEADER)
    set_flows(studied, "0.5")
    set_members(studied, "[0.3, 0.5]")
    monitor = Recorder()
    for table in tage.zone_levels(studied, monitor=monitor), guide_rows(studied, "zone_level"):
        assert table[["zone", "threshold", "next_probability"]].to_numpy().tolist() == [
            [MARKUP, "alerte", 0.5]
        ]
    assert "These are the levels of 2010-06-01" in monitor.warnings[-1]
    assert len(guide_rows(studied, "zone_outlook")) == 3
    picture = ElementTree.fromstring(tage.plot_zone(studied).svg)
    assert f"Zone {MARKUP}, on 1 June 2010" in [*picture.itertext()]
    assert "Level: alerte." in [*picture.itertext()]
    assert tage.zone_levels(studied, date="2010-06-20")["state"].tolist() == ["not known"]
    assert "Niveau\xa0: inconnu" in tage.plot_zone(studied, date="2010-06-20", lang="fr").svg
    with pytest.raises(tage.DataError, match="Unknown zone 'Val'"):
        tage.plot_zone(studied, "Val")


def test_a_zones_row_in_sql_carries_its_worst_likely_level_and_its_stations_doubts(studied):
    def row():
        return studied.rows("SELECT worst_likely_threshold, stale, doubts FROM zone_level")

    set_thresholds(studied, "Val,SLOW,0.8,0.6,0.4,0.2,,", header=HEADER)
    set_flows(studied, "1")
    set_members(studied, "[0.1, 0.3, 0.5, 1]")
    assert row() == [("alerte renforcée", False, [])]
    studied.execute("UPDATE observation SET precip_mm = 900 WHERE date = '2005-01-01'")
    assert row() == [("alerte renforcée", True, ["daily rain"])]
    assert (
        guide_rows(studied, "record_doubt")["doubt"].tolist() == ["daily rain"] * 2
    )  # both rivers
    for view in "zone_outlook", "forecast_quantile", "current_level":
        assert guide_rows(studied, view)["stale"].any()
    assert guide_rows(studied, "zone_station_level")["basin"].tolist() == ["SLOW"]
