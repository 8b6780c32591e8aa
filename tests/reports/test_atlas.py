import shutil

import numpy as np
import pytest

import tage
from support import rivers
from support.pages import text_of
from tage.reports.maps import _rings, side_by_side

pytestmark = pytest.mark.slow

BASINS = """code,name,area_km2,lat,lon
B0,Dore,90,45.6,3.6
B1,Éon,1200,48,-2
B2,Aa,,50,2
B3,Lot,300,,
"""


@pytest.fixture(scope="module")
def atlas(tmp_path_factory, empty_archive_file):
    folder = tmp_path_factory.mktemp("atlas")
    (folder / "basins.csv").write_text(BASINS, "utf-8")
    files = [rivers.save(rivers.slow()[400 * n :][:2900], folder / f"B{n}.csv") for n in range(4)]
    with tage.Archive(shutil.copy(empty_archive_file, folder / "a.duckdb")) as archive:
        tage.run(
            archive,
            files,
            basins=folder / "basins.csv",
            preset="national",
            leads=2,
            threshold="quantile",
            out=folder,
        )
    return folder


def test_correlations_are_those_of_pandas(atlas):
    with tage.Archive(atlas / "a.duckdb", read_only=True) as archive:
        fits = archive.query("FROM calibration")
        traits = archive.query("SELECT basin, hpum_days FROM basin_hpum").set_index("basin")
        found = archive.query("FROM trait_correlation")
    traits["validation_score"] = fits.groupby("basin")["validation_score"].mean()
    for n in range(4):
        traits[f"X{n + 1}"] = fits["parameters"].str[n].groupby(fits["basin"]).mean()
    assert len(found) == 36
    assert "Rank correlations" not in text_of(atlas / "index.html")  # of four basins
    for method in "pearson", "spearman":
        expected = traits.corr(method).stack(future_stack=True)[
            zip(found["trait"], found["other"], strict=True)
        ]
        np.testing.assert_allclose(found[method], expected, atol=1e-9)


def test_the_table_sorts_and_searches_and_the_dots_link(atlas, browser):
    assert "for lack of a position: 1" in text_of(atlas / "index.html")
    page = browser.new_page()
    page.goto((atlas / "index.html").as_uri())
    names = page.locator("table.sortable tbody tr:visible a")
    page.get_by_role("button", name="Basin").click()
    assert names.all_inner_texts() == ["Aa", "Dore", "Éon", "Lot"]
    for expected in ["Dore", "Lot", "Éon", "Aa"], ["Éon", "Lot", "Dore", "Aa"]:
        page.get_by_role("button", name="Area").click()
        assert names.all_inner_texts() == expected
    page.get_by_role("searchbox").fill("EON")
    assert names.all_inner_texts() == ["Éon"]
    assert page.locator("svg a").count() == 9
    page.locator("svg a").first.click()
    assert "/basin-B" in page.url


def test_outlines_hold_land_and_not_sea():
    from matplotlib.path import Path

    def is_land(*point):
        return any(Path(ring).contains_point(point) for ring, low, high in _rings() if low[1] > -60)

    assert [is_land(2.35, 48.85), is_land(-10, 45), is_land(78, 22)] == [True, False, True]
    assert list(side_by_side(np.array([178.0, -179.0]))) == [178, 181]
    assert list(side_by_side(np.array([358.0, 3.0]))) == [-2, 3]
