"""Every kind of page in Chromium: offline, on a phone, and on A4."""

import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

import tage

PAGES = [
    "index.html",
    "basin-SLOW.html",
    "basin-DRY.html",
    "comparison.html",
    "bulletin/index.html",
]
A4_WIDTH = 688  # CSS pixels between the margins

SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll('p, td, th, text')]
    .map(node => node.getBoundingClientRect().height).filter(height => height > 0))"""
CUT_OFF = """() => [...document.querySelectorAll('table, svg')]
    .filter(node => node.getBoundingClientRect().right > innerWidth + 1)
    .map(node => node.textContent.trim().slice(0, 40))"""


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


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
    page, problems, requests = browser.new_page(viewport={"width": 360, "height": 740}), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((site / name).as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(node => node.open = true)")
    assert problems == []
    assert requests == [(site / name).as_uri()]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(SMALLEST_TEXT) >= 8

    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_WIDTH, "height": 1000})
    assert page.evaluate(CUT_OFF) == []
    if name.startswith("bulletin"):
        sheets = re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4", prefer_css_page_size=True))
        assert len(sheets) == 3  # the ranking, then one for each basin
    page.close()
