"""The `compare` step: experiments side by side on the same days."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tage.archive import Archive
from tage.errors import DataError, SettingsError
from tage.lowflow.experiments import Experiment, find_experiment
from tage.lowflow.settings import SCORING_SETTINGS
from tage.monitor import Monitor
from tage.reports.language import speaking
from tage.reports.lowflow.comparison import write_comparison
from tage.reports.queries import fetch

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
# Per basin, how many different sets of scored days the experiments have.
_KINDS_OF_DAYS = """
    SELECT count(DISTINCT days) FROM (
        SELECT basin, (count(*), min(target_date), max(target_date), max(lead)) AS days
        FROM forecast_statistic JOIN scored_basin USING (experiment, basin)
        WHERE experiment IN $experiments GROUP BY experiment, basin
    ) GROUP BY basin
"""


def compare(
    archive: Archive,
    experiments: Sequence[str],
    *,
    months: Sequence[int] = range(1, 13),
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Each experiment's scores on the days that all have, and its gain on the first.

    Returns a row per experiment, basin, score and lead, with a 90 % bootstrap interval of the gain
    and a verdict. Rows without a basin are means of the basins. `out` is a folder for a report.
    """
    monitor, names = monitor or Monitor(), list(dict.fromkeys(experiments))
    chosen = _comparable(archive, names)
    if not months or not set(months) <= set(range(1, 13)):
        raise SettingsError("Months go from 1 to 12. Write them as in --months 6,7,8.")
    skill = fetch(archive, _SKILL, experiments=names, months=sorted(set(months)))
    if not skill:
        raise DataError("These experiments have no scored day in common. Run them on a same basin.")
    stale = archive.column(
        "SELECT DISTINCT experiment FROM scored_basin WHERE stale AND experiment IN $names",
        names=names,
    )
    for name in stale:
        monitor.warn(
            f"Some results of {name} are stale. Run `tage hindcast` and `tage score` again."
        )
    if obstacle := _hpum_obstacle(archive, chosen):
        monitor.warn(f"Horizons are not compared, as {obstacle}.")
    horizons = None if obstacle else fetch(archive, _HPUM, experiments=names)
    if out is not None:
        with speaking(lang):
            write_comparison(
                archive, Path(out), chosen, sorted(set(months)), skill, horizons, stale
            )
    parts = [result.table.to_pandas() for result in (skill, horizons) if result]
    return pd.DataFrame(pd.concat(parts, ignore_index=True)).astype({"lead_days": "Int64"})


def _comparable(archive: Archive, names: list[str]) -> list[Experiment]:
    if len(names) < 2:
        raise SettingsError("Name two experiments or more. The first is the baseline.")
    chosen = [find_experiment(archive, name) for name in names]
    if len({experiment.settings.target_period for experiment in chosen}) > 1:
        raise DataError(
            "These experiments forecast means over different periods, so no day is the same. "
            "Run them with one --target-period."
        )
    scored = archive.column("SELECT DISTINCT experiment FROM scored_basin")
    for name in (name for name in names if name not in scored):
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
