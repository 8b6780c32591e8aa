"""The level that a silent or stuck gauge may hide, or an estimate that is too high."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tage.archive.connection import Connection
from tage.archive.series import RECENT_DAYS, believed_flows, by_day, estimates
from tage.core.arrays import Floats
from tage.engine.believing import STUCK
from tage.levels import Course, Threshold

BY_MODEL, BY_NEIGHBOURS, BY_BAND = "model", "model and neighbours", "low end of band"

_SUGGESTED = f"""
    SELECT basin, estimated, flows_mm, neighbours
    FROM (FROM issued_forecast WHERE experiment = $experiment AND issue_date >= $recent)
    JOIN (SELECT unnest($basins) AS basin, unnest(CAST($days AS DATE[])) AS issue_date)
        USING (basin, issue_date)
    LEFT JOIN (FROM suggested_flow WHERE issue_date >= $recent)
        USING (experiment, basin, issue_date)
    WHERE if(
        estimated,
        last_flow_day >= $recent,
        flows_mm IS NOT NULL AND (last_flow_day < $recent OR gauge_doubt = '{STUCK}')
    )
"""


@dataclass(frozen=True)
class Suggested:
    """A basin's flows up to `last_day`, and what those that nobody measured are estimated `by`."""

    flows: Floats
    last_day: date
    by: str

    def level(self, thresholds: Sequence[Threshold], read_on: date) -> Threshold | None:
        """The level that they give on a day, if any."""
        severity = Course(thresholds, self.flows, self.last_day).until(read_on)[-1]
        return next((threshold for threshold in thresholds if threshold.severity == severity), None)


def suggestions(
    archive: Connection, experiment: str, issues: Mapping[str, date | None], read_on: date
) -> dict[str, Suggested]:
    """Those of the recent forecasts whose gauge is stuck or silent on that day, or that have none.

    A stream without a gauge has the low end of its band.
    """
    recent = read_on - timedelta(RECENT_DAYS)
    if not (issued := {basin: day for basin, day in issues.items() if day and day >= recent}):
        return {}
    rows = archive.rows(
        _SUGGESTED, experiment=experiment, basins=[*issued], days=[*issued.values()], recent=recent
    )
    silent = {basin: suggestion for basin, estimated, *suggestion in rows if not estimated}
    found = {}
    for day, basins in by_day({basin: issued[basin] for basin in silent}).items():
        for basin, believed in believed_flows(archive, experiment, day, basins).items():
            flows, neighbours = silent[basin]
            by = BY_NEIGHBOURS if neighbours else BY_MODEL
            found[basin] = Suggested(np.append(believed[: -len(flows)], flows), day, by)
    streams = {basin: issued[basin] for basin, estimated, *_ in rows if estimated}
    for day, basins in by_day(streams).items():
        for basin, low in estimates(archive, "low_mm", day, basins).items():
            found[basin] = Suggested(low, day, BY_BAND)
    return found
