"""Thresholds on means and in seasons, and the levels that follow, against pandas and on paper."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tage
from support import rivers
from support.levels import SLOW, set_flows, set_members, set_thresholds

ISSUE = pd.Timestamp("2010-06-01")
DAYS = pd.date_range(ISSUE - pd.Timedelta(days=59), periods=60 + 44)
FLOWS = st.sampled_from([0.0, 0.25, 0.5, 0.75, 1.0, 2.0])
SEASONS = st.sampled_from([(101, 1231), (520, 610), (615, 1031), (1101, 531), (901, 930)])


@pytest.fixture(scope="module")
def scratch(studied_file, tmp_path_factory):
    with tage.Archive(shutil.copy(studied_file, tmp_path_factory.mktemp("levels"))) as archive:
        archive.execute(f"DELETE FROM observation WHERE {SLOW} AND date < '{DAYS[0]}'")
        yield archive


def holds(season):
    day = 100 * DAYS.month + DAYS.day
    after, before = day >= season[0], day <= season[1]
    return after & before if season[0] <= season[1] else after | before


@settings(max_examples=12)
@given(
    past=st.lists(FLOWS | st.none(), min_size=11, max_size=11),
    last=FLOWS,
    seed=st.integers(0, 99),
    days=st.sampled_from([1, 3, 10]),
    season=SEASONS,
)
def test_the_views_match_rolling_means(scratch, past, last, seed, days, season):
    observed = np.array([*[1.0] * 48, *past, last], float)
    members = np.random.default_rng(seed).choice([0, 0.25, 0.5, 1, 1], (44, 5))
    scratch.execute(
        f"""UPDATE observation SET flow_mm = $flows[date - DATE '{DAYS[0]}' + 1]
        WHERE {SLOW} AND date <= '{ISSUE}'""",
        flows=[None if np.isnan(flow) else flow for flow in observed.tolist()],
    )
    set_members(scratch, f"{members.tolist()}[ahead]")
    scratch.execute(
        f"""DELETE FROM named_threshold; DELETE FROM threshold_term;
        INSERT INTO named_threshold VALUES ('SLOW', 'mine', 0.5, NULL);
        INSERT INTO threshold_term
        VALUES ('SLOW', 'mine', {days}, {season[0]}, {season[1]}, 1, '', 1)"""
    )
    flows = pd.DataFrame(np.vstack([np.tile(observed, (5, 1)).T, members]), DAYS)
    means = flows.rolling(days, min_periods=1).mean().round(9)
    below = means.lt(0.5).mul(holds(season), axis=0)
    ahead = below[60:]

    daily = scratch.column(f"SELECT probability FROM daily_probability WHERE {SLOW} ORDER BY date")
    assert daily == pytest.approx(ahead.mean(axis=1).tolist())
    lacking = (0.5 - means[60:]).where(ahead, 0).sum().mean()
    assert scratch.rows(
        f"SELECT probability_30_days, days_below, deficit_mm FROM threshold_outlook WHERE {SLOW}"
    ) == [pytest.approx((ahead[:30].any().mean(), ahead.sum().mean(), lacking))]
    weeks = flows.rolling(max(days, 7), min_periods=1).mean().round(9)[66::7]
    in_season = holds(season)[60:102].reshape(6, 7).any(axis=1)
    assert scratch.column(
        f"SELECT probability FROM weekly_probability WHERE {SLOW} ORDER BY week"
    ) == pytest.approx((weeks.lt(0.5).mean(axis=1) * in_season).tolist())

    seen = below[0][:60][~np.isnan(observed)]
    spell = seen.index[seen[::-1].cummin()[::-1]]
    state = "below" if len(spell) else "above" if holds(season)[59] else "out of season"
    assert scratch.rows(f"SELECT state, threshold, since FROM current_level WHERE {SLOW}") == [
        (state, *(("mine", spell[0].date()) if len(spell) else (None, None)))
    ]


def test_a_flow_that_equals_a_threshold_in_another_unit_has_not_passed_it(studied):
    level = f"SELECT threshold FROM current_level WHERE {SLOW}"
    for litres in 1100, 1300, 1700, 2300, 2900, 3100:
        set_thresholds(
            studied, f"SLOW,{litres},{litres + 1}", header="code,crise (l/s),alerte (l/s)"
        )
        set_flows(studied, f"{litres / 1000!r}::DOUBLE * 86.4 / 432")
        assert studied.column(level) == ["alerte"]


def test_a_flow_that_was_set_aside_makes_no_level(studied):
    set_flows(studied, "if(ago = 0, 9, 0.1)")
    studied.execute("UPDATE issued_forecast SET set_aside = [issue_date]")
    assert studied.rows(f"SELECT threshold, last_flow_day FROM current_level WHERE {SLOW}") == [
        ("crisis", date(2010, 5, 31))
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Crise,1,,,|Alerte renforcée,2,,,", [("Alerte renforcée", 3), ("Crise", 4)]),
        ("a,3,,,|b,2,,,|c,1,,,", [("a", 1), ("b", 3), ("c", 4)]),
        ("a,3,,4,5|b,2,,4,5|c,1.5,,6,9|d,1,,6,9", [("a", 1), ("c", 1), ("b", 4), ("d", 4)]),
        ("vigilance,1,,,|alerte de mai,3,,5,5", [("vigilance", 1), ("alerte de mai", 2)]),
    ],
)
def test_severity_and_colour_follow_the_names_and_seasons(studied, rows, expected):
    set_thresholds(studied, *(f"SLOW,{row}" for row in rows.split("|")))
    found = studied.rows(
        f"SELECT threshold, grade FROM forecast_threshold WHERE {SLOW} ORDER BY severity"
    )
    assert found == expected


def test_one_name_has_each_seasons_flow_in_turn(studied):
    set_thresholds(studied, "SLOW,alerte,1,,1 April,10 June", "SLOW,alerte,0.4,,21 June,31 October")
    set_members(studied, "[0.3, 0.7]")
    daily = studied.column(f"SELECT probability FROM daily_probability WHERE {SLOW} ORDER BY date")
    assert daily == [1] * 9 + [0] * 10 + [0.5] * 25


def test_the_likely_and_the_next_level_on_paper(studied):
    """The thresholds are 0.4 and 0.2 mm. Members fall to the second on days 5, 10 and 20."""
    set_flows(studied, "0.3")
    set_members(
        studied, "[if(ahead < 5, 1, .1), if(ahead < 10, 1, .1), if(ahead < 20, .3, .1), 1, 1]"
    )
    assert studied.rows(
        f"SELECT weeks, threshold, probability FROM level_outlook WHERE {SLOW} ORDER BY weeks"
    ) == [(1, None, 0.6), (2, "watch", 0.6), (4, "crisis", 0.6)]
    assert studied.rows(
        f"SELECT threshold, probability, likely_crossing FROM next_level WHERE {SLOW}"
    ) == [("crisis", 0.6, date(2010, 6, 21))]


def test_trend_rarity_and_past_droughts_match_pandas(studied):
    flow = rivers.slow()["flow_mm"][:ISSUE]
    weeks = flow.rolling(7, min_periods=1).mean()[lambda own: own.index.strftime("%m%d") == "0601"]
    earlier = weeks[:-1].dropna()
    assert studied.rows(f"SELECT change, years, years_as_low FROM current_flow WHERE {SLOW}") == [
        pytest.approx(
            (
                flow[-3:].mean() / flow[-10:-7].mean() - 1,
                len(earlier),
                (earlier <= weeks.iloc[-1]).sum(),
            )
        )
    ]
    summers = pd.Series(
        {year: flow[f"{year}-04-20" : f"{year}-08-24"].quantile(0.25) for year in range(2000, 2010)}
    )
    worst = summers.nsmallest(2).index
    assert studied.rows(
        f"SELECT year, flow_mm FROM past_drought WHERE {SLOW} AND date = '2010-07-01' ORDER BY rank"
    ) == [(year, pytest.approx(flow[f"{year}-07-01"])) for year in worst]
