"""Weekly bulletins of two dry French summers: are they whole, and did they come true?

python benchmarks/bulletins.py [FOLDER]    # the folder keeps the pages, to be read
"""

import json
import re
import sys
import time
from contextlib import chdir
from pathlib import Path
from tempfile import mkdtemp

import pandas as pd
from common import SHARED, records, verdict
from playwright.sync_api import sync_playwright

import tage
from tage.reports.pdf import find_browser

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.browser import CLIPPED, open_and_check

SUMMERS = [pd.date_range(f"{year}-06-01", f"{year}-09-30", freq="W-FRI") for year in (2011, 2017)]
# The quantiles of flow that stand in for the orders, on means of three days.
THRESHOLDS = """
    SELECT
        basin, substr(basin, 1, 1) AS zone, 3 AS jours,
        unnest(['vigilance', 'alerte', 'alerte renforcée', 'crise']) AS seuil,
        round(unnest(quantile_disc(flow_m3s, [0.25, 0.13, 0.06, 0.02])), 3) AS flow_m3s
    FROM observation GROUP BY basin
"""


def replay(archive, browser, day):
    """The day's figures, its seconds, how many things are clipped, and its sheets of A4."""
    tage.forecast(archive, date=day)
    clipped, sheets = 0, []
    for lang in "en", "fr":
        start = time.perf_counter()
        first = tage.report(archive, date=day, lang=lang, out=lang)
        seconds = time.perf_counter() - start
        page = open_and_check(browser, Path(lang, "past", f"{day}-{lang}.html").resolve())
        clipped += len(page.evaluate(CLIPPED))
        pdf = page.pdf(path=f"{lang}/{day}.pdf", prefer_css_page_size=True)
        sheets.append(len(re.findall(rb"/Type\s*/Page\b", pdf)))
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 360, "height": 740})
        clipped += len(page.evaluate(CLIPPED))
        page.close()
    figures = json.loads(first.with_name("bulletin.json").read_text("utf-8"))
    return figures, seconds, clipped, max(sheets)


def score(bulletins):
    """Compare the levels forecast for 1, 2 and 4 weeks with those that later bulletins found."""
    rivers = {(own["date"], r["basin"]): r for own in bulletins for r in own["rivers"]}
    rows = pd.DataFrame(
        week | {"now": river["grade"], "then": later["grade"]}
        for (_, basin), river in rivers.items()
        for week in river["outlook"]
        if (later := rivers.get((week["date"], basin)))
        and {river["state"], later["state"]} <= {"above", "below"}
    )
    for weeks, own in rows.groupby("weeks"):
        came_true = own["then"].ge(own["grade"]).where(own["grade"] > 0, own["then"] == 0)
        print(f"In {weeks} weeks, {len(own)} forecasts")
        verdict("  the likely level was right", 100 * own["grade"].eq(own["then"]).mean(), "%")
        verdict("  today's level would have been", 100 * own["now"].eq(own["then"]).mean(), "%")
        verdict("  mean chance shown", 100 * own["probability"].mean(), "%")
        verdict("  which came true", 100 * came_true.mean(), "%")


def main():
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else mkdtemp())
    folder.mkdir(exist_ok=True)
    with chdir(folder), tage.Archive() as archive, sync_playwright() as playwright:
        tage.ingest(archive, records("daily_fr"), basins=SHARED / "data/daily_fr/basins.csv")
        tage.load_thresholds(archive, tage.export(archive, THRESHOLDS, "thresholds.csv"))
        tage.verify(archive)
        browser = playwright.chromium.launch(executable_path=find_browser())
        days = [day.date() for summer in SUMMERS for day in summer]
        bulletins, seconds, clipped, sheets = zip(
            *(replay(archive, browser, day) for day in days), strict=True
        )
    print(f"{len(days)} bulletins in two languages, in {folder}")
    verdict("Cells clipped on a phone or on A4", sum(clipped), at_most=0)
    verdict("Most sheets of A4, for 19 rivers", max(sheets), at_most=20)
    verdict("A bulletin takes", min(seconds), "s")
    score(bulletins)


if __name__ == "__main__":
    main()
