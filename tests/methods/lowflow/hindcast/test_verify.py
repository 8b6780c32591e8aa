"""The replay of the real forecast, and the views that score it against plain NumPy."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, content
from support.pages import text_of
from tage.archive.records import read_record
from tage.methods.lowflow.experiments import find_experiment
from tage.methods.lowflow.forecast import issuing
from tage.methods.lowflow.hindcast.ensembles import split_sample_fits
from tage.methods.lowflow.weather import generated_weather

FLOW, WATCH = rivers.slow()["flow_mm"], 0.4


@pytest.fixture(scope="module")
def verified_file(studied_file, tmp_path_factory):
    with tage.Archive(shutil.copy(studied_file, tmp_path_factory.mktemp("verified"))) as archive:
        tage.verify(archive)
    return archive.path


@pytest.fixture
def verified(verified_file):
    with tage.Archive(shutil.copy(verified_file, "tage.duckdb")) as archive:
        yield archive


def replayed(archive, quantity, days, mean=1):
    rows = archive.query(
        "FROM replay WHERE basin = 'SLOW' AND quantity = $q AND days_ahead = $d AND days = $n",
        q=quantity,
        d=days,
        n=max(mean, 7) if quantity == "week" else mean,
    )
    return rows.set_index("issue_date").sort_index()


def other_years(rows):
    """Each forecast's row, beside those of the same day in the other years."""
    for day, row in rows.iterrows():
        yield row, rows[(rows.index.day_of_year == day.day_of_year) & (rows.index != day)]


def recession(rows, row, others, offset):
    season = rows[rows.index.day_of_year // 28 == row.name.day_of_year // 28]
    slope, _ = np.polyfit(
        *np.log(season[["issue_flow_mm", "observed_mm"]].to_numpy().T + offset), 1
    )
    lead = (row["issue_flow_mm"] + offset) / (others["issue_flow_mm"] + offset)
    return ((others["observed_mm"] + offset) * lead ** np.clip(slope, 0, 1) - offset).to_numpy()


def offset_of(archive, quantity):
    mean = "SELECT avg(issue_flow_mm) / 100 FROM replay WHERE basin = 'SLOW' AND quantity = $q"
    return archive.column(f"{mean} AND days = if($q = 'week', 7, 1)", q=quantity)[0]


def fair_brier(events, happened):
    share = events.mean()
    return (share - happened) ** 2 - share * (1 - share) / (len(events) - 1)


def fair_crps(members, observed):
    apart = np.abs(np.subtract.outer(members, members)).sum() / (len(members) * (len(members) - 1))
    return np.abs(members - observed).mean() - apart / 2


@pytest.mark.parametrize("days", [1, 3, 10])
def test_a_replay_says_what_the_real_forecast_says(archive, monkeypatch, days):
    def set_threshold(flow):
        Path("t.csv").write_text(f"basin,threshold,flow_mm,days\nSLOW,mine,{flow},{days}")
        tage.load_thresholds(archive, "t.csv")

    tage.ingest(archive, rivers.save(rivers.slow(), "SLOW.csv"))
    tage.calibrate(archive, leads=4)
    set_threshold(1)
    tage.verify(archive)
    record, settings = read_record(archive, "SLOW"), find_experiment(archive, None).settings
    _, (_, fit, _) = split_sample_fits(record, settings, archive.arrow("FROM calibration"))
    day, weather = "2009-05-31", generated_weather(record, settings, 44)
    monkeypatch.setattr(issuing, "current_fit", lambda *_, **__: (fit, day))
    monkeypatch.setattr("tage.methods.lowflow.weather.generated_weather", lambda *_: weather)
    tage.forecast(archive, date=day)
    (level,) = archive.column(
        f"""SELECT sample_quantile(lowest_mm, 0.6) FROM forecast_lowest
        WHERE days = {days} AND within_days = 30"""
    )
    set_threshold(level)

    chance = "SELECT probability FROM replay_chance WHERE issue_date = $day AND quantity = $kind"
    ((crossing, likely, early),) = archive.rows(
        """SELECT probability_30_days, likely_crossing - issue_date, early_crossing - issue_date
        FROM threshold_outlook"""
    )
    assert 0.1 < crossing < 0.9
    found = archive.column(f"{chance} AND days_ahead = 30", day=day, kind="lowest")
    assert found == [pytest.approx(crossing, abs=0.02)]
    weekly = archive.column("SELECT probability FROM weekly_probability ORDER BY week")
    found = archive.column(f"{chance} ORDER BY days_ahead", day=day, kind="week")
    assert found == pytest.approx(weekly, abs=0.02)
    dates = "SELECT first_below(likely_mm, $q), first_below(early_mm, $q) FROM replay_descent"
    reach = 44 if days == 1 else 30
    assert archive.rows(f"{dates} WHERE issue_date = $day AND days = {days}", q=level, day=day) == [
        tuple(ahead if ahead and ahead <= reach else None for ahead in (likely, early))
    ]


def test_what_was_observed_is_the_records(verified):
    of_five = FLOW.rolling(5, min_periods=1).mean().where(FLOW.notna())
    for quantity, days, mean, expected in (
        ("day", 3, 1, FLOW.shift(-3)),
        ("week", 14, 1, FLOW.rolling(7).mean().shift(-14)),
        ("lowest", 30, 1, FLOW.rolling(30, min_periods=27).min().shift(-30)),
        ("lowest", 30, 5, of_five.rolling(30, min_periods=27).min().shift(-30)),
    ):
        found = replayed(verified, quantity, days, mean)["observed_mm"][:"2011-05"]
        weekly = expected[(expected.index.day_of_year % 7 == 4) & FLOW.notna()]
        np.testing.assert_allclose(found, weekly["2000-09-30":"2011-05"].dropna())


@pytest.mark.parametrize(
    ("view", "quantity", "days"), [("crossing_score", "lowest", 30), ("weekly_score", "week", 21)]
)
def test_the_chances_scores_match_numpy(verified, view, quantity, days):
    offset, scores = offset_of(verified, quantity), []
    rows = replayed(verified, quantity, days)
    for row, others in other_years(rows):
        alike = others if quantity == "week" else others[others["issue_flow_mm"] >= WATCH]
        is_open = quantity == "week" or row["issue_flow_mm"] >= WATCH
        if row.name.month == 5 and is_open and len(alike) > 1:
            happened = row["observed_mm"] < WATCH
            scores.append(
                [
                    (np.mean(row["quantiles"].astype(float) < WATCH) - happened) ** 2,
                    fair_brier(alike["observed_mm"] < WATCH, happened),
                    fair_brier(recession(rows, row, others, offset) < WATCH, happened),
                ]
            )
    ((count, *found),) = verified.rows(
        f"""SELECT scored, brier, brier_climatology, brier_recession FROM {view}
        WHERE threshold = 'watch' AND month = 5 AND days_ahead = {days}"""
    )
    assert count == len(scores) > 10
    assert found == pytest.approx(np.mean(scores, axis=0))


def test_the_bands_scores_match_numpy(verified):
    offset, scores = offset_of(verified, "day"), []
    rows = replayed(verified, "day", 14)
    for row, others in other_years(rows):
        if row.name.month == 8:
            quantiles, observed = row["quantiles"].astype(float), row["observed_mm"]
            apart = np.abs(np.subtract.outer(quantiles, quantiles)).mean()
            scores.append(
                [
                    quantiles[4] <= observed <= quantiles[44],
                    np.abs(quantiles - observed).mean() - apart / 2,
                    fair_crps(others["observed_mm"].to_numpy(), observed),
                    fair_crps(recession(rows, row, others, offset), observed),
                ]
            )
    (found,) = verified.rows(
        """SELECT coverage_80, crps, crps_climatology, crps_recession FROM band_score
        WHERE basin = 'SLOW' AND month = 8 AND days_ahead = 14"""
    )
    assert found == pytest.approx(np.mean(scores, axis=0), rel=1e-5)


def test_the_hindcasts_recession_and_ordinary_crps_match_numpy(studied):
    means = FLOW.rolling(11, center=True).mean()
    rows = pd.DataFrame({"issue_flow_mm": FLOW, "observed_mm": means.shift(-22)}).dropna()
    rows, scores = rows[rows.index.day_of_year % 7 == 4], []
    for row, others in other_years(rows):
        if row.name >= pd.Timestamp("2000-09-30"):
            scores.append(
                fair_crps(recession(rows, row, others, means.mean() / 100), row["observed_mm"])
            )
    this = "WHERE basin = 'SLOW' AND lead = 2"
    assert studied.column(f"SELECT crps_recession FROM recession_score {this}") == [
        pytest.approx(np.mean(scores), rel=1e-4)
    ]
    forecasts = f"SELECT members, target_date FROM ensemble {this}"
    ordinary = [
        np.abs(np.subtract(x, y)).mean() - np.abs(np.subtract.outer(x, x)).mean() / 2
        for x, day in studied.rows(forecasts)
        if not np.isnan(y := means.get(pd.Timestamp(day), np.nan))
    ]
    assert studied.column(f"SELECT ordinary_crps FROM annual_ensemble_score {this}") == [
        pytest.approx(np.mean(ordinary), rel=1e-4)
    ]


def test_dates_of_crossing_on_paper(verified):
    """The threshold is 0.4. Only the first three forecasts start above it."""
    verified.execute(
        """DELETE FROM replay_descent;
        INSERT INTO replay_descent SELECT 'national', 'SLOW', DATE '2005-06-01', *, 1 FROM (VALUES
            (1, [0.3, 0.3, 0.3], [1, 0.3, 0.3], [1, 0.3, 0.3]),
            (1, [1, 0.3, 0.3], [1, 0.3, 0.3], [1, 1, 0.3]),
            (1, [1, 1, 1], [1, 1, 1], [0.3, 0.3, 0.3]),
            (0.3, [0.3, 0.3, 0.3], [0.3, 0.3, 0.3], [0.3, 0.3, 0.3]))"""
    )
    scores = "SELECT * EXCLUDE (experiment, basin, threshold, severity, month)"
    assert verified.rows(f"{scores} FROM crossing_date_score WHERE threshold = 'watch'") == [
        (3, 2, 0, 2, 1, 1, 0.5, 0.5)
    ]


@pytest.mark.parametrize(
    ("skills", "tested", "expected"),
    [
        ([0.6, 0.2, 0.1, 0.3, -0.1, 0.5], [True] * 4 + [False] * 2, (21, "thresholds")),
        ([0.6, 0.1, 0, 0, 0, 0], [False] + [True] * 5, (11, "both")),
        ([None, 0.5, 0.5, 0.5, 0.5, 0.5], [False] * 6, (0, "low flows")),
        ([0.5] * 6, [False] * 6, (44, "low flows")),
    ],
)
def test_the_horizon_on_paper(verified, skills, tested, expected):
    verified.execute(
        """CREATE TABLE paper AS SELECT 'national' AS experiment, 'SLOW' AS basin, 6 AS month,
            'past years' AS weather, 100 AS forecasts,
            unnest(range(1, 7)) AS week, unnest($skills) AS skill, unnest($tested) AS at_thresholds
        """,
        skills=skills,
        tested=tested,
    )
    verified.execute("CREATE OR REPLACE MACRO internal.replay_skill_of(basins) AS TABLE FROM paper")
    verified.execute("DELETE FROM replay_summary")
    horizon = "SELECT useful_days, basis FROM forecast_horizon WHERE basin = 'SLOW'"
    assert verified.rows(horizon) == [expected]


def test_the_horizons_skill_pools_thresholds_and_neighbouring_months(verified):
    june = "basin = 'SLOW' AND week = 2 AND month"
    (expected,) = verified.column(
        f"""SELECT 1 - sum(brier * scored) / sum(brier_climatology * scored) FROM weekly_score
        WHERE {june} IN (5, 6, 7) AND threshold = 'watch'"""
    )
    verified.execute("UPDATE named_threshold SET flow_m3s = 1e-6 WHERE name = 'crisis'")
    skill = f"SELECT at_thresholds, skill FROM replay_skill WHERE {june} = 6"
    assert verified.rows(skill) == [(True, pytest.approx(expected))]


def test_new_thresholds_need_no_replay_and_the_page_says_what_the_horizon_rests_on(verified):
    def page():
        return text_of(tage.report(verified, month="2010-06"))

    assert "for this river’s thresholds" in page()
    verified.execute("UPDATE named_threshold SET flow_m3s = flow_m3s / 100")
    assert "too seldom crossed its thresholds" in page()
    assert "a 30-day chance of 0 to 5 % came true 0 % of the time (0 of " in page()
    monitor = Recorder()
    tage.verify(verified, monitor=monitor)
    assert monitor.worked == []
    verified.execute("DELETE FROM finished_step WHERE step = 'verify'")
    assert "comes from the skill of past forecasts at all flows" in page()


def test_a_hindcast_and_a_replay_leave_each_other_alone(verified):
    later = rivers.weather("2011-07-01", "2011-09-30").assign(flow_mm=0.3)
    tage.ingest(verified, rivers.save(later, "SLOW.csv"))
    before = content(verified, ["hpum", "replay"])
    tage.verify(verified)
    after = content(verified, ["hpum", "replay"])
    assert [before[name] == after[name] for name in before] == [True, False]
    tage.hindcast(verified, experiment="national")
    assert content(verified, ["replay"])["replay"] == after["replay"]


def test_a_correction_makes_the_replay_and_its_horizon_stale(verified):
    verified.execute("UPDATE observation SET flow_mm = 3 WHERE date = '2010-08-01'")
    assert "trusted range is stale" in text_of(tage.report(verified, month="2010-06"))
    tage.verify(verified)
    assert verified.column("SELECT DISTINCT stale FROM forecast_horizon") == [False]


def test_a_threshold_is_verified_in_its_seasons_alone_and_at_their_flows(verified):
    def chances(rows):
        Path("t.csv").write_text(f"basin,threshold,flow_mm,days,months\n{rows}")
        tage.load_thresholds(verified, "t.csv")
        found = verified.query("FROM replay_chance WHERE basin = 'SLOW' AND days_ahead IN (21, 30)")
        first = found["issue_date"] + pd.to_timedelta(
            np.where(found["days_ahead"] == 21, 15, 1), "D"
        )
        last = found["issue_date"] + pd.to_timedelta(found["days_ahead"], "D")
        keys = ["issue_date", "quantity", "probability", "happened"]
        return found[keys].assign(first=first.dt.month, last=last.dt.month).set_index(keys[:2])

    spring = chances("SLOW,mine,0.9,3,").query("4 <= first <= last <= 5")
    summer = chances("SLOW,mine,0.4,3,").query("6 <= first <= last <= 10")
    both = chances("SLOW,mine,0.9,3,4-5\nSLOW,mine,0.4,3,6-10")
    assert min(len(spring), len(summer)) > 50
    pd.testing.assert_frame_equal(both.sort_index(), pd.concat([spring, summer]).sort_index())
    months = verified.column("SELECT month FROM crossing_date_score WHERE basin = 'SLOW'")
    assert {4, 6} <= set(months) <= set(range(4, 11))


def test_only_an_unusual_length_of_mean_asks_for_a_new_replay(verified):
    scored = "SELECT count(*) > 0 FROM crossing_score WHERE basin = 'SLOW'"
    for days in 3, 5, 7, 4:
        Path("t.csv").write_text(f"basin,threshold,flow_mm,days\nSLOW,mine,0.4,{days}")
        monitor = Recorder()
        tage.load_thresholds(verified, "t.csv", monitor=monitor)
        assert verified.column(scored) == [days != 4] == [not monitor.warnings]
    assert "Run `tage verify --experiment national`" in monitor.warnings[0]
    tage.verify(verified)
    assert verified.rows(f"{scored} AND NOT EXISTS (FROM result_status WHERE stale)") == [(True,)]


def test_a_replayed_forecast_stands_beside_the_flow_of_its_day(verified):
    rows = verified.query(
        """SELECT replayed_forecast.*, flow_m3s FROM replayed_forecast
        JOIN observation USING (basin, date) WHERE basin = 'SLOW' AND days_ahead = 7
        ORDER BY issue_date"""
    )
    np.testing.assert_allclose(rows["observed_m3s"], rows["flow_m3s"], 1e-6)
    quantiles = np.stack(replayed(verified, "day", 7)["quantiles"])
    levels = list(range(2, 100, 2))
    for level in 10, 50, 90:
        np.testing.assert_allclose(
            rows[f"q{level}_m3s"], 5 * quantiles[:, levels.index(level)], 1e-6
        )
