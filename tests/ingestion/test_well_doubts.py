"""Doubts about a well's heads, each with a like record that must raise none."""

import numpy as np
import pandas as pd
import pytest

import tage
from support.commands import Recorder, cli
from tage.archive import doubts

DAYS = pd.date_range("2000-01-01", "2009-12-31")
GROUND = pd.DataFrame({"code": ["W"], "ground_m": [200.0]})
TEST = (DAYS >= "2004-08-02") & (DAYS <= "2004-08-05")
LATE = DAYS >= "2008-06-01"


def well():
    rain = pd.Series(np.random.default_rng(1).gamma(0.4, 5, len(DAYS)), DAYS)
    heads = 185 + 3 * pd.concat([pd.Series([2.0] * 300), rain]).ewm(span=200).mean().iloc[300:]
    return pd.DataFrame({"precip_mm": rain, "head_m": heads.to_numpy().round(2)})


def found(archive, record, basins=GROUND):
    tage.ingest(archive, record, basin="W", basins=basins, replace=True)
    return {own.kind: [f"{a}/{b}" for a, b in own.spells] for own in doubts.find(archive)}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda h: h, {}),
        (lambda h: h - 1.5 * LATE, {"head step": ["2008-06-01/2009-12-31"]}),
        (lambda h: h + 1.5 * ~LATE, {"head step": ["2008-06-01/2009-12-31"]}),
        (lambda h: h + 3 * LATE * 0.7 ** LATE.cumsum(), {}),  # a flood, which recedes
        (lambda h: h - 3 * TEST, {"pumping test": ["2004-08-02/2004-08-05"]}),
        (lambda h: h - 3 * (DAYS.day_of_year % 100 == 0), {}),  # pumped as a rule
        (
            lambda h: h.mask(DAYS[-1] == DAYS, 200 - h),
            {"depth as height": ["2009-12-31/2009-12-31"]},
        ),
        (lambda h: h.mask(LATE, h / 0.3048), {"head in feet": ["2008-06-01/2009-12-31"]}),
        (lambda h: 200 - h, {"head against rain": [], "head far below ground": []}),
        (lambda h: h / 0.3048, {"head above ground": []}),
    ],
)
def test_faults_and_their_likes(archive, change, expected):
    record = well()
    assert found(archive, record.assign(head_m=change(record["head_m"]))) == expected


def test_known_pumping_is_no_doubt(archive):
    record = well().assign(withdrawal_m3s=0.02 * TEST)
    assert found(archive, record.assign(head_m=record["head_m"] - 3 * TEST)) == {}


def test_a_settled_step_stays_settled_until_there_is_another(archive):
    record = well()
    record["head_m"] -= 2 * LATE
    found(archive, record[:"2008"])
    tage.settle(archive, "W")
    assert found(archive, record) == {}
    record.loc["2009-06":, "head_m"] -= 1
    assert [*found(archive, record)] == ["head step"]


def test_the_hint_sets_the_days_aside_and_a_dry_run_sees_the_same():
    record, said = well(), Recorder()
    record.assign(head_m=record["head_m"] - 3 * TEST).to_csv("W.csv")
    tage.ingest(None, "W.csv", monitor=said)
    (warning,) = said.warnings
    assert warning in cli("ingest W.csv").stderr
    assert "--accept" in cli("check W", 1).stderr
    cli(warning.partition("as with `tage ")[2].partition("`")[0])
    with tage.Archive() as archive:
        assert doubts.find(archive) == []
        assert archive.column("SELECT count(*) - count(head_m) FROM trusted_observation") == [4]


@pytest.mark.parametrize(
    ("back", "rise", "expected"),
    [("2009-08-01", 1.2, ["head step"]), ("2009-08-01", 0, []), ("2009-02-01", 0, [])],
)
def test_a_rise_across_an_outage_is_held_to_its_season(archive, back, rise, expected):
    heads = pd.Series(185 + 2 * np.sin(2 * np.pi * DAYS.day_of_year / 365), DAYS).round(2)
    heads[back:] += rise
    heads[pd.Timestamp(back) - pd.Timedelta(days=21) : back] = np.nan
    assert [*found(archive, heads.to_frame("head_m"))] == expected
