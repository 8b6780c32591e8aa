"""Experiments side by side on the same days."""

from collections.abc import Sequence
from dataclasses import dataclass

from tage.archive import Archive, staleness
from tage.archive.rows import Rows, fetch
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment, find_experiment
from tage.methods.lowflow.settings import SCORING_SETTINGS

_SKILL = """
    SELECT experiment, basin, score, lead * target_period AS lead_days, value, gain,
        gain_interval[1] AS gain_low, gain_interval[2] AS gain_high, verdict
    FROM compare_skill($experiments, $months) JOIN lowflow_setting USING (experiment)
    ORDER BY basin NULLS FIRST, score, lead, list_position($experiments, experiment)
"""
_HPUM = """
    SELECT experiment, basin, 'hpum_days' AS score, value, gain,
        gain_interval[1] AS gain_low, gain_interval[2] AS gain_high, verdict
    FROM compare_hpum($experiments)
    ORDER BY basin NULLS FIRST, list_position($experiments, experiment)
"""
_RUN_AGES = """
    SELECT experiment, age_days, forecasts, crpss FROM compare_run_ages($experiments, $months)
    WHERE lead = 1 ORDER BY age_days, list_position($experiments, experiment)
"""
_INFORMED = "SELECT count(weather_run), count(*) FROM ensemble_scenario WHERE experiment = $name"
# Per basin, how many different sets of scored days the experiments have.
_KINDS_OF_DAYS = """
    SELECT count(DISTINCT days) FROM (
        SELECT basin, (count(*), min(target_date), max(target_date), max(lead)) AS days
        FROM forecast_statistic JOIN usable_score USING (experiment, basin)
        WHERE experiment IN $experiments GROUP BY experiment, basin
    ) GROUP BY basin
"""


@dataclass(frozen=True)
class Comparison:
    """The experiments, the months compared, and the rows of their skill and of their horizons.

    With a weather source, `run_ages` has the skill at the first lead by the age of the run.
    """

    experiments: list[Experiment]
    months: list[int]
    skill: Rows
    horizons: Rows | None
    run_ages: Rows | None = None


def compare_experiments(
    archive: Archive, experiments: Sequence[str], months: Sequence[int], monitor: Monitor
) -> Comparison:
    """Compare experiments with the first, and warn of anything that makes the comparison unfair."""
    names, months = list(dict.fromkeys(experiments)), sorted(set(months))
    chosen = _comparable(archive, names)
    if not months or not set(months) <= set(range(1, 13)):
        raise SettingsError("Months go from 1 to 12. Write them as in --months 6,7,8.")
    skill = fetch(archive, _SKILL, experiments=names, months=months)
    if not skill:
        raise DataError("These experiments have no scored day in common. Run them on a same basin.")
    for sentence in staleness.describe(staleness.find(archive, ["hindcast", "score"], names)):
        monitor.warn(sentence)
    if obstacle := _hpum_obstacle(archive, chosen):
        monitor.warn(f"Horizons are not compared, as {obstacle}.")
    horizons = None if obstacle else fetch(archive, _HPUM, experiments=names)
    ages = _by_run_age(archive, chosen, months, monitor)
    return Comparison(chosen, months, skill, horizons, ages)


def _by_run_age(
    archive: Archive, chosen: list[Experiment], months: list[int], monitor: Monitor
) -> Rows | None:
    """Say how many forecasts of each experiment used a weather run, and the skill of fresh runs."""
    if not (with_source := [one for one in chosen if one.settings.weather_source]):
        return None
    for experiment in with_source:
        informed, days = archive.rows(_INFORMED, name=experiment.name)[0]
        source = f"{experiment.settings.weather_source} informs {informed:,} of the {days:,}"
        scope = "Skill is compared on those" if informed else "It has shown no skill to use"
        monitor.note(f"{source} forecasts of {experiment.name}. {scope}.")
    ages = fetch(archive, _RUN_AGES, experiments=[one.name for one in chosen], months=months)
    if fresh := [row for row in ages if row["age_days"][0] == 0 and row["crpss"] is not None]:
        scores = ", ".join(f"{row['experiment']} {row['crpss']:.3f}" for row in fresh)
        lead = chosen[0].settings.target_period
        monitor.note(f"CRPSS at {lead} days, on the runs' first days: {scores}.")
    return ages


def _comparable(archive: Archive, names: list[str]) -> list[Experiment]:
    if len(names) < 2:
        raise SettingsError("Name two experiments or more. The first is the baseline.")
    chosen = [find_experiment(archive, name) for name in names]
    if len({experiment.settings.target_period for experiment in chosen}) > 1:
        raise DataError(
            "These experiments forecast means over different periods, so no day is the same. "
            "Run them with one --target-period."
        )
    scored = archive.column("SELECT DISTINCT experiment FROM usable_score")
    if unscored := [name for name in names if name not in scored]:
        name = unscored[0]
        raise DataError(f"Experiment '{name}' has no scores. Run `tage score --experiment {name}`.")
    return chosen


def _hpum_obstacle(archive: Archive, chosen: list[Experiment]) -> str | None:
    differing = {
        name for other in chosen for name in other.settings.differences(chosen[0].settings)
    }
    if unfair := sorted(differing & {*SCORING_SETTINGS, "seed"}):
        return f"the experiments differ in {', '.join(unfair)}"
    names = [experiment.name for experiment in chosen]
    if max(archive.column(_KINDS_OF_DAYS, experiments=names)) > 1:
        return "the experiments do not cover the same days and leads"
    return None
