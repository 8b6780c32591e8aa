from pathlib import Path

import pytest

import tage
from support import rivers
from support.commands import Recorder, cli, content
from tage.archive.migrations import own_tables
from tage.methods.lowflow.experiments import find_experiment
from tage.methods.lowflow.settings import Settings, changed, preset_settings

LOW_DAYS = "SELECT sum(low_flow_days) FROM hpum WHERE basin = 'SLOW'"
ALERTS = "SELECT sum(hits + false_alarms) FROM contingency WHERE system = 'forecast'"


def test_a_new_threshold_rescores_without_another_hindcast(studied):
    before, monitor = studied.column(LOW_DAYS), Recorder()
    members = content(studied, ["ensemble"])
    tage.score(studied, threshold="quantile", threshold_quantile=0.4, monitor=monitor)
    assert monitor.worked == [("Scoring", "DRY"), ("Scoring", "SLOW")]
    assert studied.column(LOW_DAYS) > before
    assert content(studied, ["ensemble"]) == members


def test_a_new_criterion_takes_effect_with_no_computing(studied):
    before, monitor = studied.column(ALERTS), Recorder()
    tage.score(studied, alert_criterion=0.9, monitor=monitor)
    assert monitor.worked == []
    assert studied.column(ALERTS) < before


def test_finished_work_is_not_redone_and_changed_settings_are_announced(studied):
    monitor = Recorder()
    tage.hindcast(studied, preset="national", monitor=monitor)
    assert monitor.worked == []
    assert monitor.notes == ["Experiment national: preset national, with leads = 4"]


def test_settings_that_would_discard_results_need_replace(studied):
    with pytest.raises(tage.SettingsError, match=r"made with leads = 4.*--replace"):
        tage.hindcast(studied, experiment="national", leads=2)
    assert studied.column("SELECT max(lead) FROM contingency") == [4]

    monitor = Recorder()
    tage.hindcast(
        studied, experiment="national", leads=2, basins="SLOW", replace=True, monitor=monitor
    )
    assert monitor.worked == [("Hindcasting", "SLOW")]
    assert studied.rows("SELECT DISTINCT basin, max(lead) OVER () FROM ensemble") == [("SLOW", 2)]
    assert studied.rows("FROM hpum") == studied.rows("FROM forecast_statistic") == []


def test_experiments_do_not_touch_each_other(studied):
    national = "FROM hpum WHERE experiment = 'national' ORDER BY ALL"
    before = studied.rows(national)
    tage.hindcast(studied, preset="prototype", leads=2, basins="SLOW")
    assert list(tage.score(studied)["basin"]) == ["SLOW"]
    assert studied.rows(national) == before


@pytest.mark.parametrize(
    "patch", ['{"day_quantile": 0.3}', '{"target_period": 7}', '{"outlook": [0.3, 0.3, 0.4]}']
)
def test_settings_edited_in_sql_hide_the_scores_that_they_outdate(studied, patch):
    studied.execute("UPDATE experiment SET settings = json_merge_patch(settings, $p)", p=patch)
    for view in "contingency", "error_score", "rps_score", "skill_score", "hpum", "basin_hpum":
        assert studied.rows(f"FROM {view}") == []
    assert set(tage.status(studied).results["score"]) == {"outdated"}
    with pytest.raises(tage.DataError, match="no scores that match"):
        tage.report(studied)


EVERYTHING = [table for table in own_tables() if table != "failed_step"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score --threshold-value 2.5 --threshold-unit m3s", "DRY cannot be scored: a threshold"),
        ("hindcast --preset national --threshold-value 2 --threshold-unit m3s", "needs its area"),
        ("hindcast --preset national --replace --snow on", "lacks temperature"),
        ("hindcast --experiment new --snow on", "lacks temperature"),
        ("forecast --experiment new --date 2001-01-01", "too short"),
        ("flood hindcast", "no hourly record"),
        ("check SLOW --against DRY", "no area"),
    ],
)
def test_a_refused_command_changes_nothing(studied_copy, command, message):
    with tage.Archive() as archive:
        before = content(archive, EVERYTHING)
    assert message in cli(command, status=1).stderr
    with tage.Archive() as archive:
        assert content(archive, EVERYTHING) == before


def test_a_qmna_refused_on_a_seasonal_gauge_leaves_the_report_working(archive):
    days = rivers.slow()
    days.loc[days.index.month == 1, "flow_mm"] = None
    tage.ingest(archive, rivers.save(days, "R.csv"))
    horizons = tage.hindcast(archive, preset="national", leads=1, score=True)
    with pytest.raises(tage.DataError, match=r"two calendar years.*Nothing was changed"):
        tage.score(archive, return_period=5)
    assert tage.score(archive).equals(horizons)
    assert tage.report(archive).is_file()


def test_a_threshold_in_cubic_metres_goes_through_the_area(studied):
    tage.remove(studied, basins="DRY")
    tage.score(studied, threshold_value=2.5, threshold_unit="m3s")
    assert studied.column("SELECT DISTINCT threshold_mm FROM threshold") == [pytest.approx(0.5)]


@pytest.mark.parametrize("area", [800, 700])
def test_a_flow_at_a_threshold_in_cubic_metres_is_not_below_it(archive, area):
    days = rivers.slow()
    days["flow_m3s"] = (days.pop("flow_mm") * area / 86.4).round(0)
    tage.ingest(archive, rivers.save(days, "R.csv"), area_km2=area)
    limit = {"threshold_value": 4, "threshold_unit": "m3s"}
    tage.hindcast(archive, preset="national", target_period=1, leads=1, score=True, **limit)
    assert archive.rows(
        """SELECT DISTINCT flow_m3s, low_flow FROM verification JOIN observation USING (basin)
        WHERE date = target_date AND flow_m3s IN (3, 4) ORDER BY ALL"""
    ) == [(3, True), (4, False)]
    assert not archive.rows("FROM threshold ANTI JOIN computed_threshold USING (threshold_mm)")


def test_a_zero_threshold_is_pointed_out(studied):
    monitor = Recorder()
    horizons = tage.score(studied, monitor=monitor).set_index("basin")
    assert horizons["hpum_days"].isna().to_dict() == {"DRY": True, "SLOW": False}
    (warning,) = monitor.warnings
    assert "DRY is zero on 365 days" in warning
    assert "--threshold-value" in warning


def test_a_qmna_needs_complete_years(archive):
    days = rivers.slow()
    days.loc[days.index.day_of_year == 100, "flow_mm"] = None
    with pytest.raises(tage.DataError, match="two calendar years"):
        tage.run(archive, rivers.save(days, "R.csv"), preset="prototype", leads=1)


def test_options_override_the_file_which_overrides_the_preset(studied):
    Path("s.toml").write_text('preset = "prototype"\nleads = 3\nalert-criterion = 0.4', "utf-16")
    tage.calibrate(studied, config="s.toml", leads=2, basins="SLOW")
    settings = find_experiment(studied, "prototype").settings
    assert (settings.leads, settings.alert_criterion, settings.target_period) == (2, 0.4, 7)
    with pytest.raises(tage.SettingsError, match="leads needs another hindcast"):
        tage.score(studied, config="s.toml")


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"threshold_value": 1}, "value"),
        ({"return_period": 5}, "qmna"),
        ({"threshold_quantile": 0.3}, "seasonal"),
        ({"threshold": "QMNA"}, "qmna"),
    ],
)
def test_a_threshold_setting_selects_its_kind(changes, kind):
    assert changed(preset_settings("national"), changes).threshold == kind


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": "kge"}, "KGE on log flow depends on the flow unit"),
        ({"alert_criterion": 20}, "write 20 % as 0.2"),
        ({"skill_limit": "nan"}, "skill_limit"),
        ({"leads": 0}, "leads = 0"),
        ({"leads": True}, "number or a word"),
        ({"leads": 40}, "beyond 366 days"),
        ({"lead": 3}, "Did you mean leads"),
        ({"model": "hbv"}, "Choose from gr4j"),
        ({"model": "gr4j+gr4j"}, "different ones"),
        ({"scenarios": "oracle"}, "Choose from replay"),
        ({"outlook": "0.5,0.5,0.5"}, "add up to 1"),
        ({"scenarios": "replay", "members": 50}, "no effect"),
        ({"members": 5000}, "less than or equal to 1000"),
        ({"threshold": "value"}, "Set threshold_value"),
        ({"threshold": "qmna", "threshold_value": 1}, "no effect"),
        ({"threshold_value": 1, "return_period": 5}, "no effect"),
    ],
)
def test_a_bad_setting_is_refused(changes, message):
    with pytest.raises(tage.SettingsError, match=message):
        changed(preset_settings("national"), changes)


def test_the_views_see_every_setting(studied):
    (row,) = studied.arrow("SELECT * EXCLUDE (experiment, preset) FROM lowflow_setting").to_pylist()
    assert row == Settings(leads=4).model_dump(mode="json")
