"""Every kind of page in Chromium: offline, on a phone, and on A4."""

import re
import shutil

import pytest

import tage
from support.browser import open_and_check

pytestmark = pytest.mark.slow

PAGES = [
    "index.html",
    "basin-SLOW.html",
    "basin-DRY.html",
    "comparison.html",
    "bulletin/index.html",
]


@pytest.fixture(scope="module", params=["en", "fr"])
def site(request, studied_file, tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    with tage.Archive(shutil.copy(studied_file, out / "a.duckdb")) as archive:
        tage.report(archive, out=out, lang=request.param)
        tage.forecast(archive, experiment="far", preset="national", date="2010-06-01")
        tage.report(archive, month="2010-06", out=out / "bulletin", lang=request.param)
        tage.hindcast(archive, preset="best", leads=4, basins="SLOW")
        tage.score(archive)
        tage.compare(archive, ["national", "best"], out=out, lang=request.param)
    return out


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_silent_offline_and_fits_a_phone_and_a4(browser, site, name):
    page = open_and_check(browser, site / name)
    if name.startswith("bulletin"):
        sheets = re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4", prefer_css_page_size=True))
        assert len(sheets) == 3  # the ranking, then one for each basin
    page.close()
