"""Low-flow experiments. Unlike other methods', they can be scored again under new settings."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from tage.archive import Archive, experiments
from tage.core.errors import SettingsError
from tage.core.settings import read_config
from tage.methods.lowflow.settings import SCORING_SETTINGS, Settings, changed

Experiment: TypeAlias = experiments.Experiment[Settings]


def stored_experiments(archive: Archive) -> dict[str, Experiment]:
    """The archive's low-flow experiments by name, the most recently used first."""
    return experiments.listed(archive, Settings)


def find_experiment(archive: Archive, name: str | None) -> Experiment:
    """The experiment of that name, or the most recently used if `name` is None."""
    return experiments.find(archive, Settings, name)


def plan_experiment(
    archive: Archive,
    name: str | None,
    preset: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool | None,
) -> Experiment:
    """Work out an experiment's settings, without storing them yet."""
    return experiments.plan(
        archive, Settings, name, config, changes, replace=replace, preset=preset
    )


def plan_last_used(
    archive: Archive,
    name: str | None,
    preset: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool | None,
) -> Experiment:
    """Like `plan_experiment`, but default to the last used experiment that is not imported."""
    if not (name or preset or config):
        modelled = (one.name for one in stored_experiments(archive).values() if not one.imported)
        name = next(modelled, None)
    return plan_experiment(archive, name, preset, config, changes, replace=replace)


def plan_rescoring(
    archive: Archive, name: str | None, config: str | Path | None, changes: Mapping[str, Any]
) -> Experiment:
    """A stored experiment with other thresholds or limits. Nothing is stored yet."""
    stored = find_experiment(archive, name)
    from_file = read_config(config) if config else {}
    from_file.pop("preset", None)
    settings = changed(stored.settings, from_file | dict(changes))
    if fixed := settings.differences(stored.settings).keys() - SCORING_SETTINGS:
        raise SettingsError(
            f"Changing {', '.join(sorted(fixed))} needs another hindcast. "
            "Run `tage hindcast --experiment NEW_NAME` with that setting."
        )
    return replace(stored, settings=settings)
