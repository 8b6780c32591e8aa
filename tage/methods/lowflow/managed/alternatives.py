"""Storing a forecast's alternatives and its reservoir, on the forecast's own members."""

from typing import Any

import numpy as np
import pyarrow as pa

from tage.archive import Archive
from tage.archive.connection import as_lists
from tage.core.arrays import Floats
from tage.methods.lowflow.managed.plans import Plans
from tage.methods.lowflow.managed.support import Support
from tage.models.influence import Plan


def store_alternatives(
    archive: Archive, key: dict[str, Any], natural: Floats, plans: Plans, support: Support | None
) -> None:
    """Store each alternative's withdrawals and releases. `natural` is [member, day].

    A reservoir is run under the forecast's own plan, and under each alternative that changes only
    the withdrawals.
    """
    dates = np.datetime64(key["issue_date"]) + np.arange(1, natural.shape[1] + 1)
    planned = plans.main or Plan(*np.zeros((2, len(dates))))
    stored = dict(plans.alternatives)
    if support:
        archive.append("forecast_reservoir", support.row(), **key)
        name = support.reservoir.name
        pumped = {
            f"{name} + {other}": plan
            for other, plan in plans.alternatives.items()
            if np.array_equal(plan.release, planned.release)
        }
        for alternative, plan in ({name: planned} | pumped).items():
            release, days = support.run(natural, plan, key["issue_date"])
            archive.append("reservoir_day", days, alternative=alternative, **key)
            stored[alternative] = Plan(plan.withdrawal, release)
    for position, (alternative, plan) in enumerate(stored.items(), 1):
        releases = as_lists(np.broadcast_to(plan.release, natural.shape).T)
        rows = pa.table({"date": dates, "withdrawal_mm": plan.withdrawal, "release_mm": releases})
        archive.append("alternative_day", rows, alternative=alternative, position=position, **key)
