"""Committing each basin's outcome. An experiment's settings are stored with its first success."""

from tage.archive import Archive, experiments, member_files, results
from tage.methods.lowflow.experiments import Experiment, stored_experiments
from tage.methods.lowflow.hindcast import steps
from tage.methods.lowflow.hindcast.jobs import Outcome
from tage.methods.lowflow.hindcast.states import fill_daily_states
from tage.models.record import Record


class Writer:
    """Until a basin has succeeded under new settings, the archive stays as it was."""

    def __init__(self, archive: Archive, experiment: Experiment) -> None:
        self._archive, self._experiment = archive, experiment
        self._earlier = stored_experiments(archive).get(experiment.name)
        self._saved = False
        self._failures: dict[str, tuple[str, str] | None] = {}

    def save_settings(self) -> None:
        """Store the experiment, which drops the results made with other settings."""
        with member_files.tidied(self._archive), self._archive.transaction():
            self._save()

    def commit(self, basin: str, outcome: Outcome, record: Record | None) -> None:
        """Store the steps that a basin finished, and its failure, in one transaction."""
        archive, name = self._archive, self._experiment.name
        self._failures[basin] = outcome.failure
        # A new experiment keeps a hindcast that cannot be scored: another threshold may do.
        succeeded = not outcome.failure or (not self._earlier and "hindcast" in outcome.results)
        if not (succeeded or self._saved or self._earlier == self._experiment):
            return
        with member_files.tidied(archive), archive.transaction():
            files = member_files.listed(archive, name)
            if succeeded and not self._saved:
                self._save()
            for step in outcome.results:
                self._store(basin, step, outcome, record)
            results.seal(archive)
            while self._failures:
                steps.record_failure(archive, name, *self._failures.popitem())
            if files or "member_file" in outcome.results.get("hindcast", ()):
                member_files.link(archive)

    def _save(self) -> None:
        experiments.save(self._archive, self._experiment)
        member_files.link(self._archive)
        self._saved = True

    def _store(self, basin: str, step: str, outcome: Outcome, record: Record | None) -> None:
        archive, experiment = self._archive, self._experiment
        steps.discard(archive, experiment.name, basin, step)
        for table, rows in outcome.results[step].items():
            archive.append(table, rows, experiment=experiment.name, basin=basin)
        if step == "score" or record is None:
            steps.mark_scored(archive, experiment, basin)
            return
        if step == "calibrate":
            fill_daily_states(archive, experiment.name, record)
        steps.mark_modelled(archive, experiment, step, record)
