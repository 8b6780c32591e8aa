"""The level that a silent gauge's model and its neighbours suggest."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.levels import figures_of
from support.pages import text_of
from tage.corrections.silence import log_errors, suggested


def test_a_neighbour_tells_what_the_model_has_missed():
    random = np.random.default_rng(0)
    simulated = np.exp(np.sin(np.arange(3000) / 58))
    shared = np.convolve(random.normal(0, 0.05, 3019), np.ones(20), "valid")
    flow, beside = (simulated * np.exp(shared + random.normal(0, 0.02, 3000)) for _ in range(2))
    known = np.append(flow[:-60], np.full(60, np.nan))
    alone, helped = (
        np.abs(np.log(suggested(known, simulated, others) / flow[-60:])).mean()
        for others in ([], [log_errors(beside, simulated)])
    )
    assert helped < alone / 2


@pytest.mark.slow
def test_a_silent_gauge_has_an_unconfirmed_level_that_lifts_nothing(archive, tmp_path, monkeypatch):
    monkeypatch.setattr("tage.workflows.update._FEWEST_YEARS_TO_VERIFY", 99)
    days = rivers.gauged(rivers.weather("2004-01-01", "2010-07-31"), error=0.02)
    silent = days.assign(flow_mm=days["flow_mm"][:"2010-06-30"])
    places = {"working": 47.0, "near": 47.1, "far": 60.0, "wet": 47.2}
    table = pd.DataFrame({"code": [*places], "lat": [*places.values()], "lon": 2, "area_km2": 100})
    for code in places:
        tage.ingest(archive, days if code == "working" else silent, basin=code, basins=table)

    def morning(day, crisis):
        bounds = {"near": (99, crisis), "far": (99, 1e-4), "wet": (1e-3, 1e-4)}
        order = [
            {"zone": f"Z{code}", "basin": code, "threshold": name, "flow_mm": flow}
            for code, own in bounds.items()
            for name, flow in zip(("alerte", "crise"), own, strict=True)
        ]
        tage.load_thresholds(archive, pd.DataFrame(order))
        return tage.update(archive, end=date(2010, 7, day), out=tmp_path)

    done = morning(30, crisis=50)
    near, far, wet = (figures_of(done.bulletin, code) for code in ("near", "far", "wet"))
    assert {own["state"] for own in (near, far, wet)} == {"no recent flow"}
    reason = "as estimated by the river’s model and nearby gauges"
    expected = {"threshold": "crise", "estimated": True, "reason": reason}
    assert expected.items() <= near["unconfirmed"].items()
    assert far["unconfirmed"]["reason"].endswith("model alone")
    assert wet["unconfirmed"] is None
    assert text_of(done.bulletin).count(f"crise {reason}") == 2  # the river and its zone
    assert f"below its “crise” threshold {reason}." in text_of(done.bulletin)
    said = done.forecasts.set_index("basin").loc["near", ["unconfirmed", "estimated_by"]]
    assert [*said] == ["crise", "model and neighbours"]
    zones = "SELECT state, unconfirmed FROM zone_level WHERE zone <> 'Zfar' ORDER BY zone"
    assert archive.rows(zones) == [("not known", "crise"), ("not known", None)]
    (flows,) = archive.column("SELECT flows_mm FROM suggested_flow WHERE basin = 'near'")
    assert flows == pytest.approx(days["flow_mm"]["2010-07-01":"2010-07-30"].tolist(), rel=0.15)

    page = morning(31, crisis=1e-4).bulletin
    assert figures_of(page, "near")["unconfirmed"]["threshold"] == "alerte"
    assert '"lifted"' not in page.with_name("bulletin.json").read_text("utf-8")
