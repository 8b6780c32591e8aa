"""The sums behind the scores. `computed_tally` is the definition, and a test holds them equal."""

import numpy as np
import pandas as pd
import pyarrow as pa

from tage.core.arrays import Floats, Integers


def tally_of(forecasts: pa.Table, days: pa.Table, places: Integers) -> pa.Table:
    """One basin's rows of `tally`. `places` gives each forecast's row in `days`."""
    observed = days["observed_mm"].to_numpy()
    months = days["target_date"].to_numpy().astype("datetime64[M]").astype(int) % 12 + 1
    is_low = observed < days["threshold_mm"].to_numpy()
    leads = forecasts["lead"].to_numpy().astype(np.int64)
    # Each forecast's lead, month and outcome, as one number that sorts in that order.
    cases = 32 * leads + (2 * months + is_low)[places]
    chances = {"forecast": _chances(forecasts), "climatology": _chances(days)[places]}
    amounts = {
        "forecast": _amounts(forecasts, observed[places]),
        "climatology": {name: each[places] for name, each in _amounts(days, observed).items()},
    }
    tables = []
    for grouped_by, systems in ("climatology", ["climatology"]), ("forecast", [*amounts]):
        chance_of, levels = pd.factorize(chances[grouped_by], sort=True)
        group_of, groups = pd.factorize(cases * len(levels) + chance_of, sort=True)
        case, level = np.divmod(groups, len(levels))
        keys = {
            "grouped_by": pa.repeat(grouped_by, len(groups)),
            "month": case % 32 // 2,
            "lead": case // 32,
            "probability": levels[level],
            "low_flow": case % 2 == 1,
            "days": np.bincount(group_of),
        }
        for system in systems:
            sums = {name: np.bincount(group_of, each) for name, each in amounts[system].items()}
            tables.append(pa.table({"system": pa.repeat(system, len(groups))} | keys | sums))
    return pa.concat_tables(tables).combine_chunks()


def _chances(statistics: pa.Table) -> Floats:
    return np.asarray(statistics["members_below"].to_numpy() / statistics["members"].to_numpy())


def _amounts(statistics: pa.Table, observed: Floats) -> dict[str, Floats]:
    """What each day adds to each sum."""
    error = statistics["mean_mm"].to_numpy() - observed
    variance = statistics["variance"].to_numpy().astype(float)
    return {
        "observed_mm": observed,
        "error_mm": error,
        "squared_error": error * error + variance,
        "squared_median_error": (statistics["median_mm"].to_numpy() - observed) ** 2,
        "variance": variance,
        "rps": statistics["rps"].to_numpy().astype(float),
    }
