"""What may be wrong with a river's row in the bulletin."""

from datetime import date, timedelta

from tage.archive.kinds import DRY_WELL
from tage.engine.believing import FALLEN, FLAGGED, RISEN, STUCK
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import Answers

_SHORTEST_MEMORY = 3  # days before the last believed flow in which one set aside still matters
_WITHIN_REACH = timedelta(7)


def doubts_of(answers: Answers, edition: Edition, *, has_lapsed: bool) -> list[str]:
    """The names of the doubts that apply."""
    (forecast,) = answers["forecast"]
    failed = {step for step, basins in edition.failed.items() if forecast["basin"] in basins}
    set_aside, gauge = lately_set_aside(answers), forecast["gauge_doubt"]
    gaugings = {row["kind"] for row in answers["gaugings"]}
    doubts = {
        "not renewed": not failed.isdisjoint(("estimate", "forecast")) or has_lapsed,
        "stale": any(row["step"] == "forecast" for row in answers["stale"]),
        "flow set aside": set_aside or "contradicted" in gaugings or _is_measured_lower(answers),
        **{kind: gauge == kind for kind in (DRY_WELL, STUCK, RISEN, FALLEN, FLAGGED)},
        STUCK: gauge == STUCK or "stuck" in gaugings,
        "missing flow": not (set_aside or gauge in (STUCK, DRY_WELL))
        and _lacks_flows(answers, edition.day),
        "doubtful threshold": answers["doubts"],
        "doubtful record": answers["record_doubts"] or "outlying" in gaugings,
        "old storage": "storage" in failed,
        "plan left out": "plan" in failed,
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def lately_set_aside(answers: Answers) -> list[date]:
    """The days set aside on which the level would have rested, but for a stuck gauge's."""
    (forecast,) = answers["forecast"]
    memory = max([_SHORTEST_MEMORY, *(row["days"] for row in answers["thresholds"])])
    first = min((row["last_flow_day"] - timedelta(memory) for row in answers["flow"]), default=None)
    stuck = forecast["gauge_doubt_since"] if forecast["gauge_doubt"] == STUCK else date.max
    return [day for day in forecast["set_aside"] or () if (first or date.min) < day < stuck]


def _is_measured_lower(answers: Answers) -> bool:
    """Whether an estimated stream's own recent flows give a worse level than its estimate."""
    (forecast,), (level,) = answers["forecast"], answers["level"]
    return bool(forecast.get("estimated")) and any(
        row["doubted"] and row["severity"] > (level["severity"] or 0)
        for row in answers["delivered"]
    )


def _lacks_flows(answers: Answers, day: date) -> bool:
    """Whether a known level rests on days without a flow, while a worse one is within reach.

    Flows are often a day or two late, so far from any threshold that is no cause for a warning.
    """
    (forecast,), (level,) = answers["forecast"], answers["level"]
    if level["state"] == "no recent flow":
        return False
    due = max(forecast["issue_date"], day - timedelta(1))
    is_late = any(row["last_flow_day"] < due for row in answers["flow"])
    return any(
        row["severity"] > level["severity"]
        and (is_late or row["days_observed"] < row["days"])
        and (row["early_crossing"] or date.max) <= day + _WITHIN_REACH
        for row in answers["thresholds"]
    )
