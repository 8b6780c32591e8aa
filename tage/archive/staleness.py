"""Finding the results that no longer hold, and telling the user how to redo them."""

import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Any

from tage.archive import migrations
from tage.archive.connection import Connection, literal
from tage.archive.results import TABLES, Result
from tage.core.monitor import Monitor

if TYPE_CHECKING:
    import pyarrow as pa

_NAMED = 3
# A fit that is stale is redone by the next forecast or estimate, and nothing shows it until then.
_FITS = "forecast fit", "donor fit"
_SHOWN = f"state <> 'current' AND step NOT IN {_FITS}"
# The command that redoes each step's result, where its name and --experiment are not enough.
_REMEDIES = {
    "import": "import-ensembles FILE --experiment {experiment} --replace",
    "forecast": "forecast --experiment {experiment} --date {item}{managed}",
    "flood forecast": "flood forecast --experiment {experiment} --time {item} --rain FILE",
    "analogues forecast": "analogues forecast --experiment {experiment} --fields FILE",
    "seasonal fit": "seasonal fit --experiment {experiment} --forecasts {file} --basin {of}",
    "seasonal forecast": (
        "seasonal forecast --experiment {experiment} --year {item} --forecasts FILE"
    ),
    "check": "check {basin} {against}",
}


@dataclass(frozen=True)
class Stale(Result):
    """A result that no longer holds, and the command that redoes it.

    `changed` names the inputs, such as `flow of A1`.
    """

    changed: tuple[str, ...] = ()
    remedy: str = ""


def find(
    archive: Connection, steps: Collection[str] = (), experiments: Collection[str] = ()
) -> list[Stale]:
    """The stale or outdated results, of some steps and experiments or of all."""
    chosen = {"step": list(steps), "experiment": list(experiments)}
    these = (f" AND {column} IN {literal(values)}" for column, values in chosen.items() if values)
    return _matching(archive, "".join(these))


def of_forecasts(archive: Connection, experiment: str, issues: Mapping[str, date]) -> list[Stale]:
    """The stale ones among some basins' forecasts, each given by its issue date."""
    found = find(archive, ["forecast"], [experiment])
    return [result for result in found if str(issues.get(result.basin or "")) == result.item]


def behind_query(
    archive: Connection, query: str, keys: Mapping[str, Collection[str]]
) -> list[Stale]:
    """The stale results in the tables that a query reads, through whatever views.

    `keys` may hold the values of `experiment` and of `basin` that its rows are about.
    """
    read = migrations.names_behind(query)
    if not (steps := [step for step, tables in TABLES.items() if read.intersection(tables)]):
        return []
    # An empty text keeps the lists from being empty, which SQL could not give a type to.
    named = {key: [*filter(None, values), ""] for key, values in keys.items()}
    these = "".join(f" AND coalesce({key} IN {literal(named[key])}, true)" for key in named)
    return _matching(archive, f" AND step IN {literal(steps)}{these}")


def follow_change(archive: Connection, subject: str, first: date, monitor: Monitor) -> None:
    """Warn of the results made stale by a change in a basin, field or source from `first` on."""
    follow_changes(archive, {subject: first}, monitor)


def follow_changes(
    archive: Connection,
    firsts: Mapping[str, date],
    monitor: Monitor,
    *,
    only_days: Collection[str] = (),
    besides_weather: Mapping[str, date] | None = None,
) -> None:
    """Do what `follow_change` does for many subjects, at little more cost than for one.

    For the subjects in `only_days`, only dated values have changed, and no fact such as the area.
    `besides_weather` may give later days, before which nothing but the weather has changed.
    """
    readers = """
        SELECT DISTINCT basin, step, item FROM fingerprint
        JOIN (
            SELECT unnest($subjects) AS subject, unnest($firsts) AS first, unnest($laters) AS later
        ) USING (subject)
        WHERE source <> 'settings' AND coalesce(
            up_to >= if(
                source IN ('flow', 'discharge', 'head', 'flags', 'influence'), later, first
            ),
            subject NOT IN CAST($only_days AS VARCHAR[])
        )
    """
    changes = {"subjects": [*firsts], "firsts": [*firsts.values()], "only_days": [*only_days]}
    changes["laters"] = [*({**firsts, **(besides_weather or {})}).values()]
    if not firsts or not (read := archive.rows(readers, **changes)):
        return
    basins, steps, items = (list(set(column)) for column in zip(*read, strict=True))
    verdicts = archive.arrow(
        "FROM result_status WHERE step IN $steps AND item IN $items "
        "AND (basin IS NULL OR basin IN $basins)",
        steps=steps,
        items=items,
        basins=[*filter(None, basins), ""],
    )
    experiments = defaultdict(set)
    for row in verdicts.to_pylist():
        for name in row["changed"] or () if row["step"] not in _FITS else ():
            experiments[name.partition(" of ")[2]].add(row["experiment"] or "gauge checks")
    for subject in (subject for subject in firsts if subject in experiments):
        monitor.outdate(
            f"{subject} has changed, so results in {', '.join(sorted(experiments[subject]))} are "
            "now stale. `tage status` says how to redo them."
        )
    _copy_flags(archive, verdicts)


def refresh_flags(archive: Connection) -> None:
    """Update the column `stale` of `finished_step` and `issued_forecast`, which programs read."""
    _copy_flags(archive, archive.arrow("FROM result_status WHERE step = 'forecast' OR item = ''"))


def _copy_flags(archive: Connection, verdicts: "pa.Table") -> None:
    with archive.staged("found", verdicts):
        for table, same in (
            ("finished_step", "kept.step = found.step"),
            ("issued_forecast", "found.step = 'forecast' AND CAST(issue_date AS VARCHAR) = item"),
        ):
            archive.execute(
                f"""
                UPDATE {table} AS kept SET stale = found.stale FROM found
                WHERE kept.experiment = found.experiment AND kept.basin = found.basin AND {same}
                    AND kept.stale <> found.stale
                """
            )


def describe(found: list[Stale]) -> list[str]:
    """A sentence for each experiment and step, with what changed and what to run."""
    sentences = []
    for (experiment, step), group in groupby(found, lambda one: (one.experiment, one.step)):
        alike = list(group)
        changed = sorted({name for one in alike for name in one.changed})
        remedies = list(dict.fromkeys(f"`{one.remedy}`" for one in alike))
        sentences.append(
            f"Stale: {step}{f' of {experiment}' if experiment else ''}, after a change in the "
            f"{_some(changed)}. Run {_some(remedies)}."
        )
    return sentences


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _matching(archive: Connection, condition: str) -> list[Stale]:
    rows = archive.listing(
        f"""
        SELECT
            step, experiment, basin, item, changed, imported, against,
            settings ->> 'forecasts' AS file, settings ->> 'basin' AS "of",
            (
                SELECT management FROM issued_forecast AS kept
                WHERE (kept.experiment, kept.basin, CAST(issue_date AS VARCHAR))
                    = (found.experiment, found.basin, found.item)
            ) AS management
        FROM (FROM result_status WHERE {_SHOWN} {condition}) AS found
        LEFT JOIN experiment USING (experiment)
        LEFT JOIN (SELECT basin, against FROM gauge_comparison) USING (basin)
        ORDER BY experiment, step LIKE '%forecast', step, basin, item DESC
        """
    ).records()
    return [
        Stale(r["step"], r["experiment"], r["basin"], r["item"], tuple(r["changed"]), _remedy(r))
        for r in rows
    ]


def _remedy(row: dict[str, Any]) -> str:
    step = "import" if row["imported"] and row["step"] == "hindcast" else row["step"]
    words = {name: shlex.quote(str(value)) for name, value in row.items()}
    words["against"] = " ".join(f"--against {shlex.quote(code)}" for code in row["against"] or ())
    words["managed"] = f" --basin {words['basin']} {row['management']}" * bool(row["management"])
    return "tage " + _REMEDIES.get(step, step + " --experiment {experiment}").format(**words)
