"""The main job in one call: from files to a report."""

from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.archive.kinds import refuse_streams, wells_among
from tage.core.monitor import Monitor
from tage.ingestion.from_files import ingest
from tage.loaders import Data, ReadOptions, SomeData
from tage.methods.lowflow.experiments import Experiment, plan_experiment
from tage.methods.lowflow.hindcast.api import run_steps
from tage.methods.lowflow.hindcast.batch import Resources
from tage.methods.lowflow.settings import STEPS
from tage.reports.api import report


def run(
    archive: Archive,
    files: SomeData,
    *,
    basin: str | None = None,
    basins: Data | None = None,
    area_km2: float | None = None,
    lat: float | None = None,
    options: ReadOptions | None = None,
    experiment: str | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    out: str | Path = "tage-report",
    lang: str = "en",
    replace: bool = False,
    scheduler: str | None = None,
    members_dir: str | Path | None = None,
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Ingest files, then hindcast, score, verify and report on their basins.

    The arguments are those of the separate steps. Returns each basin's useful horizon (HPUM).
    A well is only verified, and has the row that `verify` gives. The report is on rivers.
    """
    planned = plan_experiment(archive, experiment, preset, config, settings, replace=replace)
    loads = ingest(
        archive,
        files,
        basin=basin,
        basins=basins,
        area_km2=area_km2,
        lat=lat,
        options=options,
        replace=replace,
        monitor=monitor,
    )
    return study(
        archive,
        planned,
        sorted(set(loads["basin"])),
        out,
        lang,
        monitor,
        Resources(scheduler, members_dir),
    )


def study(
    archive: Archive,
    experiment: Experiment,
    basins: list[str],
    out: str | Path,
    lang: str,
    monitor: Monitor | None,
    resources: Resources | None = None,
) -> pd.DataFrame:
    """Take stored basins through every step, and report on the whole experiment."""
    Path(out).mkdir(parents=True, exist_ok=True)  # a bad folder should fail before the long work
    refuse_streams(archive, basins)
    resources, wells = resources or Resources(), wells_among(archive, basins)
    parts = []
    if wells != basins or not wells:
        rivers = [basin for basin in basins if basin not in wells]
        parts.append(run_steps(archive, experiment, (*STEPS, "verify"), rivers, monitor, resources))
        if not parts[0].empty:
            report(archive, experiment=experiment.name, out=out, lang=lang, monitor=monitor)
    if wells:
        parts.append(run_steps(archive, experiment, ("verify",), wells, monitor, resources))
        (monitor or Monitor()).note(
            "A well's skill is on its sheet of the bulletin. Run `tage forecast --out DIR`."
        )
    return pd.concat([rows for rows in parts if not rows.empty] or parts[:1], ignore_index=True)
