"""The gauge example: two generated tributaries, and a gauge below them with two faults."""

from pathlib import Path

import numpy as np
import pandas as pd

from tage.archive import Archive
from tage.core.monitor import Monitor
from tage.loaders import Basin
from tage.workflows.check import check
from tage.workflows.demo.storing import generated, store_readings
from tage.workflows.demo.weather import generator, red_noise

_GAUGES = {
    "outlet": Basin("SIMULATED-OUTLET", "Simulated outlet", area_km2=1100),
    "north": Basin("SIMULATED-NORTH", "Simulated north branch", area_km2=600),
    "south": Basin("SIMULATED-SOUTH", "Simulated south branch", area_km2=400),
}


def run(archive: Archive, out: Path, lang: str, monitor: Monitor) -> Path:
    """Check a gauge with two planted faults: a summer of weed growth, and a slipped decimal."""
    flows = simulated_network()
    flows.loc["2004-06-15":"2004-09-10", "outlet"] *= 1.3
    flows.loc["2007-03-12":"2007-03-12", "outlet"] *= 10
    store_readings(
        archive, [generated(_GAUGES[name], flows[name].to_frame("flow_m3s")) for name in _GAUGES]
    )
    outlet, *branches = (gauge.basin for gauge in _GAUGES.values())
    check(archive, outlet, against=branches, out=out, lang=lang, monitor=monitor)
    return out / "index.html"


def simulated_network(seed: int = 0) -> pd.DataFrame:
    """Ten years of flows in m³/s. The outlet has a tenth more area than its two branches."""
    random, dates = generator(seed), pd.date_range("2000-01-01", "2009-12-31", name="date")
    weather = 0.8 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
    weather += 0.5 * red_noise(random, len(dates), 25) + 0.3 * red_noise(random, len(dates), 3)
    north, south = (
        mean * np.exp(weather + 0.3 * red_noise(random, len(dates), 15)) for mean in (6, 3.5)
    )
    outlet = 1.1 * (north + south) * np.exp(0.05 * red_noise(random, len(dates), 3))
    return pd.DataFrame({"outlet": outlet, "north": north, "south": south}, dates)
