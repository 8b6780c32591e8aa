"""The results of every method: where each step keeps them, and what they were computed from.

A result is stale when its stored fingerprint is not the one that today's archive gives. The view
`result_status` is that rule, so it holds whatever changed the data, and in any DuckDB client.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import NamedTuple

from tage.archive.connection import Connection, literal

TABLES = {
    "calibrate": ("calibration", "daily_state"),
    "hindcast": ("ensemble", "ensemble_scenario", "member_file", "error_coefficient"),
    "score": ("threshold", "target_day", "forecast_statistic", "tally"),
    "verify": ("replay", "replay_descent", "replay_summary", "replay_rank", "head_replay"),
    "forecast fit": ("forecast_calibration", "forecast_error_coefficient"),
    "forecast": (
        "issued_forecast",
        "forecast_day",
        "forecast_level",
        "suggested_flow",
        "alternative_day",
        "forecast_reservoir",
        "reservoir_day",
    ),
    "donor fit": ("donor_calibration",),
    "estimate": ("estimate", "estimate_day"),
    "flood hindcast": ("flood_calibration", "flood_hindcast"),
    "flood forecast": ("flood_issue", "flood_member"),
    "analogues hindcast": ("analogue_fit", "analogue_rain", "analogue_set"),
    "analogues forecast": ("analogue_member", "analogue_rain", "analogue_set"),
    "seasonal fit": (
        "seasonal_grid",
        "seasonal_hindcast",
        "seasonal_year",
        "seasonal_zone",
        "seasonal_candidate",
        "seasonal_prediction",
        "seasonal_winner",
        "seasonal_permutation",
    ),
    "seasonal forecast": ("seasonal_issue",),
    "check": ("gauge_comparison", "gauge_pair", "gauge_fit", "gauge_error", "gauge_episode"),
}

_KEY = "experiment", "basin", "step", "item"


class Input(NamedTuple):
    """Something that a step read, of a kind that the view `computed_fingerprint` knows.

    `subject` is its basin or field. A series was read up to the day or hour `up_to`.
    """

    source: str
    subject: str
    up_to: date | None = None


@dataclass(frozen=True)
class Result:
    """What one run of a step stored.

    If a step keeps several results for a basin, `item` tells them apart, as a forecast's date does.
    """

    step: str
    experiment: str | None
    basin: str | None = None
    item: str = ""


def record(
    archive: Connection,
    result: Result,
    settings: str,
    inputs: Iterable[Input],
    *,
    rests_on: Result | None = None,
) -> None:
    """Note what a result is computed from, given its settings as JSON. Then call `seal`.

    A result that `rests_on` another inherits that one's inputs, and so goes stale along with it.
    """
    record_many(archive, settings, {result: inputs})
    if rests_on:
        inherit(archive, {result: rests_on})


def inherit(archive: Connection, rests_on: Mapping[Result, Result]) -> None:
    """Give each result, once it is recorded, the inputs of one of the same experiment and basin."""
    archive.execute(
        """
        INSERT INTO fingerprint
        SELECT base.* REPLACE (link.heir.step AS step, link.heir.item AS item)
        FROM fingerprint AS base JOIN (SELECT unnest($heirs) AS heir, unnest($bases) AS key) AS link
            ON base.experiment = link.key.experiment
            AND base.basin IS NOT DISTINCT FROM CAST(link.key.basin AS VARCHAR)
            AND base.step = link.key.step AND base.item = link.key.item
        WHERE source <> 'settings'
        """,
        heirs=[*map(asdict, rests_on)],
        bases=[*map(asdict, rests_on.values())],
    )


def record_many(
    archive: Connection, settings: str, inputs: Mapping[Result, Iterable[Input]]
) -> None:
    """Do what `record` does for several results of the same step and settings."""
    import pyarrow as pa

    columns = pa.schema(dict.fromkeys([*_KEY, *Input._fields], pa.string()))
    rows = [
        (*(getattr(result, name) for name in _KEY), source, subject, up_to and str(up_to))
        for result, read in inputs.items()
        for source, subject, up_to in (Input("settings", settings), *read)
    ]
    same = " AND ".join(f"kept.{name} IS NOT DISTINCT FROM inputs.{name}" for name in _KEY)
    with archive.staged("inputs", pa.table([*zip(*rows, strict=True)], schema=columns)):
        archive.execute(
            f"DELETE FROM fingerprint AS kept USING inputs WHERE {same} AND kept.item IN $items",
            items=sorted({result.item for result in inputs}),
        )
        archive.execute("INSERT INTO fingerprint SELECT *, NULL FROM inputs")


def seal(archive: Connection) -> None:
    """Take the checksums of the inputs just recorded, before their transaction ends."""
    archive.execute(
        """
        INSERT INTO fingerprint
        SELECT * EXCLUDE (checksum) FROM computed_fingerprint WHERE checksum IS NULL;
        DELETE FROM fingerprint WHERE checksum IS NULL
        """
    )


def discard(
    archive: Connection, step: str, experiment: str, basins: list[str] | None = None
) -> None:
    """Delete what a step stored in an experiment, for some basins or for all."""
    where = "experiment = $name" + ("" if basins is None else f" AND basin IN {literal(basins)}")
    for table in "finished_step", "fingerprint":
        archive.execute(
            f"DELETE FROM {table} WHERE {where} AND step = $step", step=step, name=experiment
        )
    for table in TABLES[step]:
        archive.execute(f"DELETE FROM {table} WHERE {where}", name=experiment)


def discard_checks(archive: Connection, gauges: list[str]) -> dict[str, int]:
    """Delete those gauges' checks, whatever their experiment, and count each table's rows."""
    these = "WHERE basin IN (SELECT unnest(CAST($codes AS VARCHAR[])))"
    archive.execute(f"DELETE FROM fingerprint {these} AND step = 'check'", codes=gauges)
    return {
        table: archive.change(f"DELETE FROM {table} {these}", codes=gauges)
        for table in TABLES["check"]
    }
