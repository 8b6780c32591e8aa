"""Quicker ways to the rows of the forecasts' views. They never change an answer.

A temporary table or view hides the stored view of the same name, also from the views above it.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import date

import duckdb
import pyarrow as pa

from tage.archive.batches import in_batches, of_basins
from tage.archive.connection import Connection, literal

# The column of `replay_summary` that stands in for each view.
_COPIES = {"replay_horizon": "horizons", "crossing_reliability": "crossings", "band_score": "bands"}
# A replay's scores take more memory than a forecast's views.
_REPLAYS_AT_ONCE = 8
_UNSUMMARISED = """
    SELECT basin FROM (FROM replay_basis WHERE {these})
    ANTI JOIN replay_summary USING (experiment, basin, made_with) ORDER BY basin
"""


def summarise_replays(archive: Connection, experiment: str, basins: Sequence[str]) -> None:
    """Copy the scores of the replays whose thresholds are new, so that later mornings need not."""

    def summaries(connection: Connection, batch: list[str]) -> pa.Table:
        these = of_basins(experiment, batch)
        return connection.arrow(f"FROM computed_replay_summary WHERE {these}")

    due = archive.column(_UNSUMMARISED.format(these=of_basins(experiment, basins)))
    for rows in in_batches(archive, sorted({*due} & {*basins}), summaries, _REPLAYS_AT_ONCE):
        with archive.transaction():
            these = of_basins(experiment, rows["basin"].to_pylist())
            archive.execute(f"DELETE FROM replay_summary WHERE {these}")
            archive.append("replay_summary", rows)


@contextmanager
def issued_on(connection: Connection, experiment: str, issues: dict[str, date]) -> Iterator[None]:
    """Speed up the views, within a block that asks only about the forecasts in `issues`."""
    these = of_basins(experiment, [*issues])
    days = f"IN ({', '.join(literal(str(day)) for day in sorted({*issues.values()}))})"
    with ExitStack() as stack:
        if not issues.keys() & connection.column(_UNSUMMARISED.format(these=these)):
            for view, column in _COPIES.items():
                stack.enter_context(_summarised(connection, view, column))
        results = f"step IN ('verify', 'score', 'forecast') AND (item = '' OR item {days})"
        stack.enter_context(connection.frozen("result_status", f"{these} AND {results}"))
        for view in (
            "forecast_threshold",
            "threshold_day",
            "forecast_mean",
            "threshold_state",
            "threshold_crossing",
        ):
            stack.enter_context(connection.frozen(view, f"{these} AND issue_date {days}"))
        yield


@contextmanager
def _summarised(connection: Connection, view: str, column: str) -> Iterator[None]:
    connection.execute(
        f"CREATE TEMPORARY VIEW {view} AS "
        f"SELECT experiment, basin, unnest({column}, max_depth := 2) FROM replay_summary "
        "SEMI JOIN (FROM usable_step WHERE step = 'verify') USING (experiment, basin)"
    )
    try:
        yield
    finally:
        with suppress(duckdb.Error):  # a failed transaction takes the view with it
            connection.execute(f"DROP VIEW temp.{view}")
