"""The level by estimated flows, where a gauge is silent or stuck."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tage.archive.connection import Connection
from tage.archive.series import RECENT_DAYS, believed_flows, by_day
from tage.core.arrays import Floats
from tage.engine.believing import STUCK
from tage.levels import Course, Threshold

BY_MODEL, BY_NEIGHBOURS = "model", "model and neighbours"

_SUGGESTED = f"""
    SELECT basin, flows_mm, len(neighbours) > 0
    FROM (FROM suggested_flow WHERE experiment = $experiment AND issue_date >= $recent)
    JOIN (SELECT unnest($basins) AS basin, unnest(CAST($days AS DATE[])) AS issue_date)
        USING (basin, issue_date)
    JOIN issued_forecast USING (experiment, basin, issue_date)
    WHERE last_flow_day < $recent OR gauge_doubt = '{STUCK}'
"""


@dataclass(frozen=True)
class Suggested:
    """A basin's believed flows, then its estimated ones up to `last_day`, and what they are `by`."""

    flows: Floats
    last_day: date
    by: str

    def level(self, thresholds: Sequence[Threshold], read_on: date) -> Threshold | None:
        """The level that they give on a day, if any."""
        severity = Course(thresholds, self.flows, self.last_day).until(read_on)[-1]
        return next((own for own in thresholds if own.severity == severity), None)


def suggestions(
    archive: Connection, experiment: str, issues: Mapping[str, date | None], read_on: date
) -> dict[str, Suggested]:
    """Those of the recent forecasts whose gauge is stuck, or has no recent flow on that day."""
    issued = {basin: day for basin, day in issues.items() if day}
    rows = (
        archive.rows(
            _SUGGESTED,
            experiment=experiment,
            basins=[*issued],
            days=[*issued.values()],
            recent=read_on - timedelta(RECENT_DAYS),
        )
        if issued
        else []
    )
    believed: dict[str, Floats] = {}
    for day, basins in by_day({basin: issued[basin] for basin, *_ in rows}).items():
        believed |= believed_flows(archive, experiment, day, basins)
    return {
        basin: Suggested(
            np.append(believed[basin][: -len(flows)], flows),
            issued[basin],
            BY_NEIGHBOURS if has_neighbours else BY_MODEL,
        )
        for basin, flows, has_neighbours in rows
    }
