"""The page of the study of calibration criteria."""

from pathlib import Path

from tage.archive import Archive
from tage.archive.rows import Rows, fetch
from tage.methods.flood.criteria import Pairing
from tage.reports.flood import charts, queries
from tage.reports.flood.site import largest_floods
from tage.reports.pages import write_page

_FLOODS_SHOWN = 3


def write_criteria(
    archive: Archive, out: Path, pairings: list[Pairing], results: list[Rows], codes: list[str]
) -> None:
    """Write `index.html` into the folder `out`."""
    first = pairings[0].baseline
    basins = [
        b for b in fetch(archive, queries.BASINS, experiment=first.name) if b["basin"] in codes
    ]
    wettest = archive.column(
        """
        SELECT basin FROM flood_hindcast WHERE experiment = $name AND basin IN $codes
        GROUP BY basin ORDER BY max(observed_mm) DESC, basin LIMIT $count
        """,
        name=first.name,
        codes=codes,
        count=_FLOODS_SHOWN,
    )
    longest = max(pairings, key=lambda pairing: pairing.horizon)
    names, each = [longest.baseline.name, longest.rival.name], _FLOODS_SHOWN // len(wettest)
    floods = [
        (basin, event)
        for basin in basins
        if basin["basin"] in wettest
        for event in largest_floods(archive, names, basin["basin"], each)
    ]
    write_page(
        out / "index.html",
        "flood/criteria.html",
        pairings=list(zip(pairings, results, strict=True)),
        longest=longest,
        basins=basins,
        fits=fetch(archive, queries.FITS, experiment=first.name),
        floods=floods,
        experiment=first,
        charts=charts,
    )
