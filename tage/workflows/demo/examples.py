"""The real records that come with TAGE."""

from importlib.resources import files

import pandas as pd

from tage.core.errors import SettingsError

EXAMPLES = "leaf", "au-saumon"


def example(name: str = "leaf") -> pd.DataFrame:
    """Return the daily record of a real river, to try TAGE on.

    `leaf` is the Leaf River in Mississippi, from 1957 to 1987. `au-saumon` is the Au Saumon River
    in Quebec, from 1975 to 2003, which has snow in winter and so comes with its temperature.

    The index holds the dates. Rain, potential evapotranspiration and flow are in mm a day. Both
    records are from HOLMES 3.5.0 (© 2025 Université Laval, MIT licence).
    """
    if name not in EXAMPLES:
        raise SettingsError(f"There is no example '{name}'. Choose from {', '.join(EXAMPLES)}.")
    with (files("tage.workflows.demo") / f"{name}.csv.gz").open("rb") as file:
        return pd.read_csv(file, compression="gzip", index_col="date", parse_dates=True)
