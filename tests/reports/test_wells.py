"""Wells in zones, in the bulletin and in the monthly report, on real records."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import tage
from support.browser import CLIPPED, open_and_check
from support.commands import Recorder
from support.pages import queries_of, text_of

pytestmark = pytest.mark.slow

WELL, DAY = "BSS000PXYZ", "2016-01-31"


def record(shared, name):
    return pd.read_csv(shared / "data" / name, index_col="date", parse_dates=True)


def test_a_well_alone_puts_its_zone_on_alert(archive, shared, browser):
    folder, said = shared / "data/daily_fr", Recorder()
    tage.ingest(archive, folder / "B222001001.csv", basins=folder / "basins.csv")
    days = record(shared, "wells/03631X0099_F.csv.gz").loc["1999":DAY]
    days["head_m"] += 311.5 - days["head_m"].iloc[-1]
    tage.ingest(archive, days, basin=WELL, monitor=said)
    tage.load_thresholds(archive, shared / "cases/orders/order_with_zones.csv", monitor=said)
    tage.forecast(archive, date=DAY, monitor=said)
    assert archive.rows(
        "SELECT threshold, at_least FROM zone_level WHERE zone = 'Meuse amont'"
    ) == [("Alerte", False)]
    alerts = "SELECT threshold_mm, threshold_m FROM threshold_crossing WHERE severity = 2"
    assert archive.rows(f"{alerts} AND basin = '{WELL}'") == [(None, 311.8)]

    page = tage.publish(archive, date=DAY, out="out", monitor=said)
    text = text_of(page)
    assert f"Set by {WELL}" in text
    assert "The head was 311.50 m on 31 January 2016" in text
    assert "The river is above its thresholds" in text
    rows = json.loads(Path("out/bulletin.json").read_text("utf-8"))["rivers"]
    assert [(own["measures"], own["unit"]) for own in rows] == [("head", "m"), ("flow", "m³/s")]
    for query in queries_of(page):
        archive.rows(query)
    assert open_and_check(browser, page.resolve()).evaluate(CLIPPED) == []
    assert text_of(tage.report(archive, date=DAY, out="again")).count("311.50 m") == 2


def test_a_dipped_well_below_the_datum_has_classes_for_levels(archive, shared, browser):
    days = record(shared, "wells_dipped/aquimod_CF_daily.csv.gz").loc[:"2012-03-31"]
    days["head_m"] -= 20
    tage.ingest(archive, days, basin="DIPPED", monitor=Recorder())
    tage.forecast(archive, monitor=Recorder())
    means = days["head_m"].resample("MS").mean().dropna()
    marches = means[means.index.month == 3]
    assert archive.column("SELECT threshold_m FROM forecast_threshold ORDER BY severity") == (
        pytest.approx(np.quantile(marches[:-1], [0.2, 0.1], method="hazen"))
    )
    index = "SELECT value FROM drought_index WHERE variable = 'head' AND months = 1"
    assert archive.column(f"{index} AND month(month) = 3 AND value IS NOT NULL ORDER BY month") == (
        pytest.approx(norm.ppf((marches.rank() - 0.5) / len(marches)), abs=1e-3)
    )
    members = archive.query("SELECT head_m FROM head_member WHERE date = '2012-06-29'")["head_m"]
    heads = days["head_m"].dropna()
    nearest = (
        heads.reindex([pd.Timestamp(year, 6, 29)], method="nearest", tolerance="20D").item()
        for year in range(1992, 2012)
    )
    low = np.nanquantile([*nearest], 0.2, method="weibull")
    assert archive.column("SELECT chance_low FROM head_outlook WHERE months = 3") == [
        pytest.approx((members <= low).mean(), abs=0.05)
    ]

    page = tage.report(archive, month="2012-03", out="out", monitor=Recorder())
    assert "This well is read now and then" in text_of(page)
    assert "Groundwater" in text_of("out/situation.html")
    open_and_check(browser, Path("out/situation.html").resolve())
    sheet = open_and_check(browser, page.resolve())
    sheet.emulate_media(media="screen")
    sheet.get_by_role("spinbutton").fill("-30,5")
    assert "below -30.5 m" in sheet.locator("output").inner_text()
    assert "60 days\u2002<5%" in sheet.locator("output").inner_text()


def test_a_record_low_in_a_month_never_read_before_is_very_low(archive):
    days = pd.DataFrame(
        {"head_m": 99 + np.arange(40) % 7 / 7}, pd.date_range("2001", periods=40, freq="QS")
    )
    days.loc[pd.Timestamp("2010-11-30")] = 98.9
    tage.ingest(archive, days.rename_axis("date"), basin="QUARTERLY", monitor=Recorder())
    assert "1 of 1 station was below a drought threshold, with 1 below “very low”" in text_of(
        tage.report(archive, month="2010-11")
    )
