"""The experiment of the daily routine. It is a lasting choice, which no trial by hand changes."""

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.methods.lowflow.experiments import Experiment, plan_experiment, stored_experiments
from tage.methods.lowflow.settings import Settings

_MOST_FORECAST = """
    SELECT experiment FROM issued_forecast
    GROUP BY experiment ORDER BY count(DISTINCT issue_date) DESC, min(issued_at)
"""


def routine_experiment(archive: Archive, asked: str | None) -> Experiment:
    """The experiment `asked` for, or else the one chosen before.

    If none was ever chosen, it is the one that has been forecast with on most days. Failing that,
    it is the default preset's if that is stored, or else the last used.
    """
    modelled = [one.name for one in stored_experiments(archive).values() if not one.imported]
    in_use = [
        *_chosen(archive),
        *archive.column(_MOST_FORECAST),
        Settings.DEFAULT_PRESET,
        *modelled,
    ]
    name = asked or next((name for name in in_use if name in modelled), None)
    return plan_experiment(archive, name, None, None, {}, replace=None)


def keep_choice(archive: Archive, experiment: str, monitor: Monitor) -> None:
    """Make that experiment the routine's, and say so if it was not."""
    if (before := _chosen(archive)) == [experiment]:
        return
    with archive.transaction():
        archive.execute("DELETE FROM routine")
        archive.execute(
            "INSERT INTO routine VALUES ($name, now() AT TIME ZONE 'UTC')", name=experiment
        )
    tell = monitor.warn if before else monitor.note
    instead = "".join(f", in place of {name}" for name in before)
    tell(
        f"From now on, `tage update` forecasts with the experiment {experiment}{instead}. "
        "Give it --experiment to choose another."
    )


def _chosen(archive: Archive) -> list[str]:
    return archive.column("SELECT experiment FROM routine")
