"""What the editions said, beside what happened."""

from datetime import date, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

import tage
from support.levels import SLOW, set_flows, set_members, set_thresholds
from tage.archive import migrations
from tage.levels import Rule, Season, bounds_on, judge

JULY = date(2003, 7, 1)
ALL_YEAR = [Season(101, 1231, 1.0)]
OUTCOMES = "SELECT basin, outcome, crossed_on FROM issued_outcome"


def observe(archive, flows, first=JULY):
    """Store each basin's flows from a day on."""
    archive.append("basin", pa.table({"basin": [*flows]}))
    rows = [
        {"basin": basin, "date": first + timedelta(n), "flow_mm": None if q != q else float(q)}
        for basin, own in flows.items()
        for n, q in enumerate(own)
    ]
    archive.append("observation", pa.Table.from_pylist(rows))


def said(basin, probability, seasons=ALL_YEAR, day=JULY, **other):
    return {
        "experiment": "e",
        "bulletin_date": day,
        "edition": 1,
        "basin": basin,
        "threshold": "alert",
        "seasons": [{"first_day": a, "last_day": b, "flow_mm": q} for a, b, q in seasons],
        "first_day": day,
        "last_day": day + timedelta(29),
        "probability": probability,
        "below": None if probability is None else False,
        "days_counted": None if probability is None else 0,
        **dict.fromkeys(("days", "enter_after", "lift_after"), 1),
    } | other


def keep(archive, *rows):
    archive.append("edition_threshold", pa.Table.from_pylist([*rows]))


def publish(archive, day, edition=1, late=0):
    at = datetime.fromisoformat(f"{day} 06:00") + timedelta(late)
    archive.execute(
        "INSERT INTO edition VALUES ('e', $day, $n, $day, $at, '', '{}', '{}', NULL, '[]', '[]')",
        day=str(day),
        n=edition,
        at=at,
    )


def test_outcomes_worked_on_paper(archive):
    high, falls, tenth = [2] * 30, [2] * 9 + [0.5] * 21, date(2003, 7, 10)
    gap = [2, np.nan, *high]
    cases = {
        "even odds warn": (falls, 0.5, {}, "hit", tenth),
        "under even odds": (falls, 0.49, {}, "miss", tenth),
        "in vain": (high, 0.9, {}, "false alarm", None),
        "on the threshold": ([1] * 30, 0.1, {}, "correct", None),
        "day 31": ([*high, 0], 0.1, {}, "correct", None),
        "gap": (gap, 0.1, {}, "not known", None),
        "not over": (high[1:], 0.9, {}, "not known", None),
        "crossed before it is over": (falls[:10], 0.9, {}, "hit", tenth),
        "below": (falls, 1.0, {"below": True}, "already below", None),
        "winter": (falls, 0.0, {"seasons": [Season(1101, 331, 1)]}, "out of season", None),
        "gap out of season": (gap, 0.0, {"seasons": [Season(715, 930, 1)]}, "correct", None),
        "dry": ([2] * 9 + [0], 0.1, {"seasons": [Season(101, 1231, 0)]}, "miss", tenth),
        "silent": (falls, None, {}, "miss", tenth),
        "silent in vain": (high, None, {}, "not known", None),
    }
    observe(archive, {name: own[0] for name, own in cases.items()})
    keep(archive, *(said(name, own[1], **own[2]) for name, own in cases.items()))
    found = {basin: tuple(rest) for basin, *rest in archive.rows(OUTCOMES)}
    assert found == {name: own[3:] for name, own in cases.items()}


@pytest.mark.parametrize("has_forecast", [True, False])
def test_crossed_is_what_the_levels_say(archive, has_forecast):
    random, before = np.random.default_rng(1), 55
    dates = np.datetime64(JULY) + np.arange(-before, 30)
    flows, rows, expected = {}, [], {}
    for basin in map(str, range(300)):
        own = np.maximum(1.3 + random.normal(0, 0.15, len(dates)).cumsum(), 0).round(1)
        own[random.random(len(own)) < 0.1] = np.nan
        days, enter, lift = random.choice([1, 1, 3, 5], 3).tolist()
        seasons = [ALL_YEAR, [Season(710, 930, 1.2)], [Season(1001, 705, 1), Season(709, 801, 1.5)]]
        seasons = seasons[random.integers(3)]
        bounds, rule = bounds_on(seasons, dates), Rule(days, enter, lift)
        past = judge(own[np.newaxis, :before], bounds[:before], rule)
        (reached,) = judge(own[np.newaxis, before:], bounds[before:], rule, past).reached
        below = bool(past.reached[0, -1])
        first = JULY + timedelta(int(reached.argmax())) if reached.any() and not below else None
        state = {"below": below, "days_counted": int(past.runs[0])} if has_forecast else {}
        terms = {"days": days, "enter_after": enter, "lift_after": lift}
        rows.append(said(basin, 0.2 if has_forecast else None, seasons, **terms, **state))
        flows[basin], expected[basin] = own, (below, first)
    observe(archive, flows, JULY - timedelta(before))
    keep(archive, *rows)
    found = {basin: (own == "already below", day) for basin, own, day in archive.rows(OUTCOMES)}
    assert found == expected
    assert len(set(expected.values())) > 20


def test_the_bulletin_that_stands_for_a_month(archive):
    for day in "2003-05-20", "2003-06-27", "2003-06-30", "2003-07-02", "2003-08-03", "2003-08-04":
        publish(archive, day)
    publish(archive, "2003-06-30", edition=2)
    publish(archive, "2003-06-30", edition=3, late=1)
    publish(archive, "2003-07-01", late=40)
    publish(archive, "2003-09-01", late=40)
    assert archive.rows(
        "SELECT month(month), day(bulletin_date), edition, backdated "
        "FROM internal.month_bulletin ORDER BY 1"
    ) == [(7, 30, 2, False), (8, 3, 1, False), (9, 1, 1, True)]


def test_the_score_runs_through_a_season_with_one_bulletin_a_month(archive):
    august, next_july = date(2003, 8, 1), date(2004, 7, 1)
    observe(archive, {"A": [2] * 40 + [0.5] * 9 + [2] * 350, "B": [2] * 9 + [0.5, 2]})
    for day, chance in (JULY, 0.2), (august, 0.7), (date(2003, 8, 2), 0.9), (next_july, 0.6):
        publish(archive, day)
        keep(archive, said("A", chance, day=day), said("B", None, day=day))
    publish(archive, august, edition=2, late=12)
    keep(archive, said("A", 1.0, day=august, edition=2))
    rows = archive.rows("SELECT * EXCLUDE (experiment, backdated) FROM issued_score")
    scores = {f"{month:%Y-%m}": (start.year, *rest) for month, start, *rest in rows}
    assert scores["2003-07"] == pytest.approx((2003, 1, 0, 1, 0, 1, 0, 0.2, 1, 1.04 / 2))
    assert scores["2003-08"] == pytest.approx((2003, 2, 1, 1, 0, 1, 1, 0.9, 2, 1.13 / 3))
    assert scores["2003-12"] == scores["2003-08"]
    assert scores["2004-07"] == pytest.approx((2004, 1, 0, 0, 1, 0, 1, 0.6, 0, 0.36))
    assert "2004-01" not in scores


@pytest.mark.slow
class TestPublished:
    """SLOW is above both thresholds, and falls below the first on 10 June."""

    OWN = f"SELECT threshold, probability, outcome, crossed_on FROM issued_outcome WHERE {SLOW}"
    AS_ISSUED = (("crisis", 0, "correct", None), ("watch", 0.25, "miss", date(2010, 6, 10)))

    @pytest.fixture
    def published(self, studied):
        set_flows(studied, "0.9")
        set_members(studied, "[0.3, 1, 1, 1]")
        tage.publish(studied, date="2010-06-01", out="b")
        studied.execute(
            "UPDATE observation SET flow_mm = if(date < '2010-06-10', 0.9, 0.3) "
            f"WHERE {SLOW} AND date > '2010-06-01'"
        )
        return studied

    def outcomes(self, archive):
        return tuple(archive.rows(f"{self.OWN} ORDER BY 1"))

    def test_a_later_order_or_forecast_changes_no_outcome(self, published):
        assert self.outcomes(published) == self.AS_ISSUED
        set_thresholds(published, "SLOW,watch,0.1,,,")
        tage.forecast(published, date="2010-06-01")
        assert self.outcomes(published) == self.AS_ISSUED

    def test_a_flow_that_was_not_believed_is_no_crossing(self, published):
        published.execute(
            f"""UPDATE observation SET flow_mm = 0 WHERE {SLOW} AND date = '2010-06-20';
            INSERT INTO issued_forecast
            SELECT * REPLACE (issue_date + 25 AS issue_date, [issue_date + 19] AS set_aside)
            FROM issued_forecast WHERE {SLOW}"""
        )
        assert self.outcomes(published)[0] == ("crisis", 0, "not known", None)

    def test_an_older_edition_is_judged_unless_its_rule_is_lost(self, published):
        script = next(own for own in migrations.migrations() if "TABLE edition_threshold" in own)
        published.execute(f"DROP TABLE edition_threshold; {script}")
        assert self.outcomes(published) == self.AS_ISSUED
        set_thresholds(published, "SLOW,watch,0.45,,,")
        published.execute(f"DROP TABLE edition_threshold; {script}")
        assert [row[2] for row in self.outcomes(published)] == ["not known"] * 2

    @pytest.mark.parametrize("has_old_forecast", [True, False])
    def test_a_river_without_a_recent_forecast_is_judged_too(self, published, has_old_forecast):
        if not has_old_forecast:
            tage.remove(published, basins="SLOW", experiment="national")
        tage.forecast(published, date="2010-06-09", basins="DRY")
        tage.publish(published, date="2010-06-09", out="b")
        assert published.rows(f"{self.OWN} AND bulletin_date = '2010-06-09' ORDER BY 1") == [
            ("crisis", None, "not known", None),
            ("watch", None, "miss", date(2010, 6, 10)),
        ]

    def test_a_river_with_neither_forecast_nor_order_is_still_listed(self, published):
        tage.remove(published, basins="DRY", experiment="national")
        tage.publish(published, date="2010-06-02", out="b")
        assert published.rows(
            "SELECT threshold, outcome FROM issued_outcome "
            "WHERE basin = 'DRY' AND bulletin_date = '2010-06-02'"
        ) == [(None, "not known")]
