"""Sorting an archive's rivers into gauges that can be donors, and streams to estimate."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from tage.archive import Archive, doubts
from tage.archive.records import Stored, read_stored
from tage.calibration.split_sample import Period, whole_span
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.core.runner import batched, for_each
from tage.engine.fit import Fit, judged
from tage.loaders.words import some
from tage.methods.lowflow.estimates.fits import fit_donor, fits_at_hand, store_fits
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.forecast import parameters
from tage.methods.lowflow.forecast.parameters import FitRows, NewFit
from tage.methods.lowflow.modelling import choose_snow, models_of
from tage.methods.lowflow.settings import Settings
from tage.models.record import Record
from tage.regional.network import Gauge, Site

_AT_ONCE = 40
_RECENT_DAYS = 30
_RIVERS = """
    SELECT
        basin, lat, lon, area_km2, river,
        (SELECT map(list(descriptor), list(value)) FROM basin_descriptor WHERE basin = river.basin)
            AS descriptors
    FROM basin AS river LEFT JOIN basin_river USING (basin)
    WHERE basin IN (SELECT basin FROM observation WHERE precip_mm IS NOT NULL)
        AND measures IS DISTINCT FROM 'head'
    ORDER BY basin
"""


@dataclass
class Survey:
    """The `streams` lack flows, and those in `gauged` do not. `unfit` says why one is neither.

    `cautions` are what should be said of a stream, if it is estimated.
    """

    donors: list[Gauge] = field(default_factory=list)
    streams: dict[str, Site] = field(default_factory=dict)
    gauged: list[str] = field(default_factory=list)
    unfit: dict[str, DataError] = field(default_factory=dict)
    cautions: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class _River(Monitor):
    """One river on its way through the survey. What a fit says of it is left to `tage forecast`."""

    facts: dict[str, Any]
    stored: Stored
    fits: dict[date, FitRows]
    is_doubted: bool
    outcome: Gauge | Site | DataError | str = ""  # a text says why a gauge is no donor
    new_fit: NewFit | None = None
    has_gross_flow: bool = False

    def warn(self, message: str) -> None:
        pass

    note = warn


def survey(archive: Archive, experiment: Experiment, monitor: Monitor) -> Survey:
    """Read every river with weather. A donor without a standing fit gets one, which is stored."""
    facts = {row["basin"]: row for row in archive.listing(_RIVERS).records()}
    doubted = {doubt.basin for doubt in doubts.find(archive, facts) if doubt.subject is None}
    standing = parameters.standing_fits(archive, experiment, [*facts])

    def read(codes: list[str]) -> list[_River]:
        stored = read_stored(archive, codes)
        fits = fits_at_hand(archive, experiment, codes, standing)
        return [_River(facts[code], stored[code], fits[code], code in doubted) for code in codes]

    def work(river: _River) -> _River:
        try:
            river.outcome = _sort(river, experiment.settings)
        except DataError as error:
            river.outcome = error
        return river

    found, left_out, gross = Survey(), defaultdict(list), []
    with closing(for_each(facts, work, read=read, size=_AT_ONCE)) as rivers:
        tracked = zip(monitor.track([*facts], "Preparing donors"), rivers, strict=True)
        for batch in batched(tracked, _AT_ONCE):
            if new := [river.new_fit for _, river in batch if river.new_fit]:
                store_fits(archive, experiment, new)
            for code, river in batch:
                match river.outcome:
                    case Site() as site:
                        found.streams[code], found.cautions[code] = site, _cautions(river, site)
                    case DataError() as error:
                        found.unfit[code] = error
                    case Gauge() as gauge:
                        found.gauged.append(code)
                        found.donors.append(gauge)
                        gross += [code] * river.has_gross_flow
                    case reason:
                        found.gauged.append(code)
                        left_out[reason].append(code)
    for reason, codes in left_out.items():
        monitor.warn(f"Not used as donors, for {reason}: {some(codes)}.")
    if gross:
        monitor.note(f"Some recent flows of these donors are not believed: {some(gross)}.")
    return found


def _sort(river: _River, settings: Settings) -> Gauge | Site | str:
    record = river.stored.record(settings.fill, with_flow=False)
    try:
        whole_span(record)
    except DataError:
        return _stream(river, record, settings)
    if river.facts["lat"] is None or river.facts["lon"] is None:
        return "having no position"
    if river.is_doubted:
        return "doubts that `tage status` lists and that are not settled"
    if record.influence:
        return "having withdrawals or releases"
    fit, _ = parameters.current_fit(river.stored, settings, record, river.fits, again=False)
    if not isinstance(fit, Fit):
        river.new_fit = fit_donor(fit, settings, river)
        fit = river.new_fit.fit
    fitted = fit.models[0]
    aside = judged(record, fitted).set_aside
    river.has_gross_flow = bool(aside[-_RECENT_DAYS:].any())
    site = Site(record.without_flows(aside), fitted.model, **_place(river))
    return Gauge.of(site, fitted.parameters)


def _stream(river: _River, record: Record, settings: Settings) -> Site:
    if river.facts["lat"] is None or river.facts["lon"] is None:
        raise DataError(
            f"Basin {record.basin} has no position to find its neighbours by. "
            "Give its lat and lon with `tage ingest --basins TABLE`."
        )
    whole, snow = Period(0, len(record.dates) - 1), choose_snow(record, settings).on
    if record.doubtful is not None and record.vouched is not None:
        record = record.without_flows(record.doubtful & ~record.vouched)
    return Site(record, models_of(record, whole, settings, snow=snow)[0], **_place(river))


def _place(river: _River) -> dict[str, Any]:
    place = {name: river.facts[name] for name in ("lat", "lon", "area_km2", "river")}
    return place | {"descriptors": dict(river.facts["descriptors"] or {})}


def _cautions(river: _River, site: Site) -> list[str]:
    rows = river.stored.rows
    measured = ~np.isnan(np.fmax(rows["flow_mm"].to_numpy(), rows["flow_m3s"].to_numpy()))
    unused = int(measured.sum() - np.isfinite(site.record.gauged).sum())
    cautions = {
        "has a doubt about its record, which `tage status` lists": river.is_doubted,
        "has withdrawals or releases, and is estimated without them": bool(site.record.influence),
        f"has flows that are not used ({unused}), for being flagged, outside its weather, or in "
        "m³/s without an area": unused > 0,
    }
    return [f"Basin {site.code} {text}." for text, holds in cautions.items() if holds]
