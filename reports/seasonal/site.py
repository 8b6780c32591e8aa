"""The page of a seasonal experiment."""

from pathlib import Path

import numpy as np

from tage.archive import Archive, doubts, experiments, staleness
from tage.archive.rows import fetch
from tage.core.monitor import Monitor
from tage.loaders.grids import Mesh
from tage.loaders.units import parse_unit
from tage.loaders.vocabulary import unit_in
from tage.methods.seasonal.settings import SeasonalSettings
from tage.reports.language import t
from tage.reports.pages import write_page
from tage.reports.seasonal import charts

_THIS = "WHERE experiment = $experiment"
_QUERIES = {
    "searches": f"FROM seasonal_search {_THIS}",
    "outlooks": f"FROM seasonal_outlook {_THIS} ORDER BY year DESC",
    "results": f"FROM seasonal_result {_THIS} ORDER BY year",
    "shuffles": f"SELECT nse_g FROM seasonal_permutation {_THIS}",
    "best": f"""
        FROM seasonal_model JOIN seasonal_zone USING (experiment, zone)
        {_THIS} AND rank <= 10 ORDER BY rank
    """,
    "winners": f"""
        SELECT coefficients_a, coefficients_b, weights, lat, lon, months, predictand
        FROM seasonal_winner
        JOIN seasonal_candidate USING (experiment, zone, model)
        JOIN seasonal_grid USING (experiment)
        {_THIS}
    """,
    "basins": f"""
        SELECT basin, name, simulated, credit FROM basin
        WHERE basin = (SELECT settings ->> 'basin' FROM experiment {_THIS})
    """,
}


def write_site(archive: Archive, name: str, out: Path, _: Monitor) -> Path:
    """Write the page, and return it."""
    found = {part: fetch(archive, sql, experiment=name) for part, sql in _QUERIES.items()}
    (winner,) = found["winners"]
    mesh = Mesh(np.array(winner["lat"]), np.array(winner["lon"]))
    write_page(
        out / "index.html",
        "seasonal/page.html",
        **found,
        experiment=experiments.find(archive, SeasonalSettings, name),
        unit=_unit_in(winner["predictand"]),
        mesh=mesh,
        weights=np.reshape(winner["weights"], (-1, *mesh.shape)),
        limit=np.abs(winner["weights"]).max(),
        charts=charts,
        doubts=doubts.find(archive, found["basins"].column("basin")),
        stale=staleness.find(archive, ["seasonal fit"], [name]),
    )
    return out / "index.html"


def _unit_in(name: str) -> str:
    """The unit in a predictand's name, such as `m³/s` or `Inflow (hm³)`; empty if it has none."""
    if parse_unit(name):
        return t("mm_per_day") if name == "mm/day" else name
    return unit_in(name)
