"""Finding, creating and changing experiments, without ever orphaning their results."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tage import experiments as all_methods
from tage.archive import Archive
from tage.archive.connection import Connection
from tage.errors import DataError, SettingsError
from tage.lowflow import steps
from tage.lowflow.settings import (
    DEFAULT_PRESET,
    SCORING_SETTINGS,
    Settings,
    changed,
    preset_settings,
)
from tage.settings import read_config, spelled

IMPORTED = "imported"  # in place of a preset, for another system's forecasts


@dataclass(frozen=True)
class Experiment:
    """A named set of settings."""

    name: str
    preset: str
    settings: Settings

    @property
    def imported(self) -> bool:
        """Whether the members came from files."""
        return self.preset == IMPORTED

    @property
    def own_settings(self) -> dict[str, Any]:
        """The settings that apply: those of the models mean nothing for imported members."""
        applies = {*SCORING_SETTINGS, "target_period", "leads", "seed"}
        return {
            name: value for name, value in self.settings if name in applies or not self.imported
        }

    @property
    def departures(self) -> dict[str, Any]:
        """The settings that are not the preset's."""
        return self.settings.differences(
            preset_settings("national" if self.imported else self.preset)
        )

    def __str__(self) -> str:
        changes = f", with {spelled(self.departures)}" if self.departures else ""
        origin = IMPORTED if self.imported else f"preset {self.preset}"
        return f"Experiment {self.name}: {origin}{changes}"


def stored_experiments(archive: Archive) -> dict[str, Experiment]:
    """The archive's experiments by name, the most recently used first."""
    rows = archive.rows(
        """
        SELECT experiment, preset, CAST(settings AS VARCHAR) FROM experiment
        WHERE method = 'lowflow' ORDER BY used_at DESC
        """
    )
    return {
        name: Experiment(name, preset, Settings.model_validate_json(settings))
        for name, preset, settings in rows
    }


def find_experiment(archive: Archive, name: str | None) -> Experiment:
    """The experiment of that name, or the most recently used."""
    experiments = stored_experiments(archive)
    all_methods.require_free(archive, name, Settings)
    if not experiments:
        raise DataError(f"{archive.path} holds no experiment. Run `tage hindcast` first.")
    return experiments[all_methods.named_or_first(experiments, name)]


def plan_experiment(
    archive: Archive,
    name: str | None,
    preset: str | None,
    config: str | Path | None,
    changes: Mapping[str, Any],
    *,
    replace: bool,
) -> Experiment:
    """Work out an experiment's settings, and store nothing yet.

    Changes override the TOML file, which overrides the stored settings. The preset is the base of
    a new experiment, and of one that moves to another preset or is to be replaced.
    """
    from_file = read_config(config) if config else {}
    preset_in_file = str(from_file.pop("preset", ""))
    preset = preset or preset_in_file
    name = name or preset or DEFAULT_PRESET
    all_methods.require_free(archive, name, Settings)
    stored = stored_experiments(archive).get(name)
    if stored and stored.imported:
        raise SettingsError(
            f"Experiment '{name}' holds imported forecasts. Name another with --experiment."
        )
    if stored and (not preset or (preset == stored.preset and not replace)):
        preset, base = stored.preset, stored.settings
    else:
        preset = preset or DEFAULT_PRESET
        base = preset_settings(preset)
    planned = Experiment(name, preset, changed(base, from_file | dict(changes)))
    if stored and not replace:
        _refuse_to_discard(archive, stored, planned)
    return planned


def plan_rescoring(
    archive: Archive, name: str | None, config: str | Path | None, changes: Mapping[str, Any]
) -> Experiment:
    """A stored experiment with other thresholds or limits. Nothing is stored yet."""
    stored = find_experiment(archive, name)
    from_file = read_config(config) if config else {}
    from_file.pop("preset", None)
    planned = Experiment(
        stored.name, stored.preset, changed(stored.settings, from_file | dict(changes))
    )
    if fixed := planned.settings.differences(stored.settings).keys() - SCORING_SETTINGS:
        raise SettingsError(
            f"Changing {', '.join(sorted(fixed))} needs another hindcast. "
            "Run `tage hindcast --experiment NEW_NAME` with that setting."
        )
    return planned


def save_experiment(archive: Connection, experiment: Experiment) -> None:
    """Store the settings, and drop the parameters and members made with other ones."""
    with archive.transaction():
        for basin, step in _outdated_results(archive, experiment):
            steps.discard(archive, experiment.name, basin, step)
        all_methods.store(archive, experiment.name, experiment.settings, experiment.preset)


def _outdated_results(archive: Connection, experiment: Experiment) -> list[tuple[str, str]]:
    return archive.rows(
        """
        SELECT basin, step FROM finished_step
        WHERE experiment = $name AND step <> 'score' AND NOT settings_match($settings, settings)
        """,
        name=experiment.name,
        settings=experiment.settings.model_dump_json(),
    )


def _refuse_to_discard(archive: Archive, stored: Experiment, planned: Experiment) -> None:
    differences = stored.settings.differences(planned.settings)
    conflicts = {name: differences[name] for name in differences if name not in SCORING_SETTINGS}
    if conflicts and _outdated_results(archive, planned):
        raise all_methods.would_discard(stored.name, conflicts)
