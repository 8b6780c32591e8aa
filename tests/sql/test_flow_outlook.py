"""The chance of each class of flow, against numpy."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

OUTLOOK = "SELECT chances, chance_low, years, reason FROM flow_outlook ORDER BY months"
DATES = pd.date_range("1980-01-01", "2010-12-31")


def store(archive, flows, issue, members):
    archive.execute("INSERT INTO basin (basin) VALUES ('A')")
    observed = {"date": flows.index.date, "flow_mm": pa.array(flows.to_numpy(), from_pandas=True)}
    archive.append("observation", pa.table(observed), basin="A")
    key = {"experiment": "e", "basin": "A", "issue_date": issue}
    days = {name: [issue] for name in ("last_flow_day", "calibrated_on", "issued_at")}
    archive.append(
        "issued_forecast", pa.table(days), scenarios=1, settings="{}", stale=False, **key
    )
    ahead = [issue + timedelta(n + 1) for n in range(len(members))]
    rows = pa.table({"date": ahead, "members": members.tolist()})
    archive.append("forecast_day", rows, no_rain_mm=0, **key)


@pytest.mark.parametrize("issue", [date(2003, 7, 31), date(2004, 2, 29), date(1999, 12, 31)])
@pytest.mark.parametrize("period", [None, (1986, 2005)])
def test_chances_agree_with_numpy(archive, issue, period):
    random = np.random.default_rng(0)
    flows = pd.Series(random.lognormal(size=len(DATES)), DATES)
    flows[(random.random(len(flows)) < 0.05) | (DATES.year == 1990)] = np.nan
    members = random.lognormal(size=(100, 200))
    store(archive, flows, issue, members)
    first, last = period or (0, 9999)
    if period:
        archive.execute(f"INSERT INTO reference_period VALUES {period}")
    for days, (chances, low, years, reason) in zip((30, 90), archive.rows(OUTLOOK), strict=True):
        eves = [pd.Timestamp(issue) + pd.DateOffset(years=n) for n in range(-40, 40) if n]
        spans = [pd.date_range(eve, periods=days + 1)[1:] for eve in eves]
        past = [flows.reindex(span) for span in spans if first <= span[0].year <= last]
        means = [own.mean() for own in past if own.count() >= 0.9 * days]
        bounds = np.quantile(means, [0.1, 0.2, 0.4, 0.6, 0.8, 0.9], method="weibull")
        shares = np.bincount(bounds.searchsorted(members[:days].mean(axis=0)), minlength=7) / 200
        assert chances == pytest.approx(tuple(shares))
        assert (low, years, reason) == (pytest.approx(shares[:2].sum()), len(means), None)


def test_a_dry_river_is_in_the_lowest_class_even_where_that_is_usual(archive):
    store(archive, pd.Series(0.0, DATES), date(2003, 7, 31), np.tile([0, 0, 0, 1.0], (90, 1)))
    assert archive.rows(OUTLOOK) == [((0.75, 0, 0, 0, 0, 0, 0.25), 0.75, 30, None)] * 2


def test_it_says_why_there_is_no_chance(archive):
    store(archive, pd.Series(1.0, DATES)["1996":], date(2003, 7, 31), np.ones((89, 2)))
    assert archive.rows(OUTLOOK) == [
        (None, None, 14, "record too short"),
        (None, None, 14, "forecast too short"),
    ]
    archive.execute("DELETE FROM forecast_day")
    assert archive.rows(OUTLOOK) == [(None, None, 14, "no members")] * 2
