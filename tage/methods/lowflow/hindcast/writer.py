"""Committing the basins' outcomes. An experiment's settings are stored with its first success.

Each statement serves many basins, so little of the writing is left to this thread alone: DuckDB
spreads the rows over the cores.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import islice

import numpy as np
import pyarrow as pa

from tage.archive import Archive, experiments, member_files, results, zones
from tage.methods.lowflow.experiments import Experiment, stored_experiments
from tage.methods.lowflow.hindcast import steps
from tage.methods.lowflow.hindcast.jobs import Outcome
from tage.methods.lowflow.settings import STEPS


class Writer:
    """Stores outcomes. Under new settings, it changes nothing until a basin has succeeded."""

    def __init__(self, archive: Archive, experiment: Experiment) -> None:
        self._archive, self._experiment = archive, experiment
        self._earlier = stored_experiments(archive).get(experiment.name)
        self._saved = False
        self._failures: dict[str, tuple[str, str] | None] = {}

    def save_settings(self) -> None:
        """Store the experiment, which drops the results made with other settings."""
        with member_files.changing(self._archive):
            experiments.save(self._archive, self._experiment)

    def commit(
        self, outcomes: Iterator[tuple[str, Outcome]], most_together: int
    ) -> Iterator[tuple[list[str], str | None]]:
        """Yield each basin's warnings and the cause of its failure, once it is committed.

        A stop loses the basins that wait for their transaction, so these are never more than
        those already kept.
        """
        kept = 0
        while batch := _up_to_a_failure(islice(outcomes, min(max(kept, 1), most_together))):
            self._store(batch)
            kept += len(batch)
            while batch:  # the rows are let go before the next ones are gathered
                outcome = batch.pop(next(iter(batch)))
                yield outcome.warnings, outcome.failure and outcome.failure[1]

    def _store(self, batch: dict[str, Outcome]) -> None:
        archive, name = self._archive, self._experiment.name
        self._failures |= {basin: outcome.failure for basin, outcome in batch.items()}
        # A new experiment keeps a hindcast that cannot be scored: another threshold may do.
        succeeded = any(
            not outcome.failure or (not self._earlier and "hindcast" in outcome.results)
            for outcome in batch.values()
        )
        if not (succeeded or self._saved or self._earlier == self._experiment):
            return
        with member_files.changing(archive):
            if succeeded and not self._saved:
                experiments.save(archive, self._experiment)
            steps.discard(
                archive, name, {basin: outcome.results for basin, outcome in batch.items()}
            )
            for step in *STEPS, "verify":
                if done := {
                    code: steps.Done(its.results[step], *its.read[step])
                    for code, its in batch.items()
                    if step in its.results
                }:
                    self._store_step(step, done)
            steps.record_failures(archive, name, self._failures)
            results.seal(archive)
        self._saved, self._failures = self._saved or succeeded, {}

    def _store_step(self, step: str, done: Mapping[str, steps.Done]) -> None:
        parts = defaultdict(list)
        for basin, each in done.items():
            for table, rows in each.tables.items():
                code = pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int8), [basin])
                parts[table].append(rows.append_column("basin", code))
        for table, of_basins in parts.items():
            rows = pa.concat_tables(of_basins, promote_options="permissive")
            self._archive.append(table, rows, experiment=self._experiment.name)
        if step == "verify":  # which tells how the errors of a zone's stations go together
            zones.forget(self._archive, dict.fromkeys(done, date.min))
        steps.mark_done(self._archive, self._experiment, step, done)


def _up_to_a_failure(outcomes: Iterator[tuple[str, Outcome]]) -> dict[str, Outcome]:
    """Refusing a basin may end the run, so none after it shares its transaction."""
    batch = {}
    for basin, outcome in outcomes:
        batch[basin] = outcome
        if outcome.failure:
            break
    return batch
