"""The page of the study of calibration criteria."""

from dataclasses import dataclass
from pathlib import Path

from tage.archive import Archive
from tage.experiments import Named
from tage.flood.settings import FloodSettings
from tage.reports.flood import charts, queries
from tage.reports.flood.site import largest_floods
from tage.reports.pages import write_page
from tage.reports.queries import Result, fetch

_FLOODS_SHOWN = 3


@dataclass(frozen=True)
class Contest:
    """Two calibrations, judged at one horizon."""

    baseline: Named[FloodSettings]
    rival: Named[FloodSettings]
    horizon: int

    def figures(self, archive: Archive, basins: list[str]) -> Result:
        """A row per criterion and parameter."""
        return fetch(
            archive,
            "FROM compare_floods($baseline, $rival, $horizon, $basins) ORDER BY figure",
            baseline=self.baseline.name,
            rival=self.rival.name,
            horizon=self.horizon,
            basins=basins,
        )


def write_study(
    archive: Archive, out: Path, contests: list[Contest], results: list[Result], codes: list[str]
) -> None:
    """Write `index.html` into the folder `out`."""
    first = contests[0].baseline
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
    longest = max(contests, key=lambda contest: contest.horizon)
    names, each = [longest.baseline.name, longest.rival.name], _FLOODS_SHOWN // len(wettest)
    floods = [
        (basin, event)
        for basin in basins
        if basin["basin"] in wettest
        for event in largest_floods(archive, names, basin["basin"], each)
    ]
    write_page(
        out / "index.html",
        "flood/study.html",
        contests=list(zip(contests, results, strict=True)),
        longest=longest,
        basins=basins,
        fits=fetch(archive, queries.FITS, experiment=first.name),
        floods=floods,
        experiment=first,
        charts=charts,
    )
