"""The files of `ingest` that are maps: outlines of basins, and weather on a grid."""

from collections.abc import Mapping
from dataclasses import replace

from tage.archive.records import places
from tage.core.errors import DataError
from tage.ingestion.loading import Loader
from tage.ingestion.merging import OnConflict, StoredRecord
from tage.ingestion.outlines import checked_against, store_outline, stored_outline
from tage.ingestion.storing import Origin, read_basin
from tage.loaders import Basin, Reading, ReadOptions, Source
from tage.loaders.accounting import accounted
from tage.loaders.gridded import GridFormat
from tage.loaders.outlines import read_outlines
from tage.loaders.places import Place
from tage.loaders.words import some

_NAMED = 5
_RAIN_FROM_ELSEWHERE = """
    SELECT DISTINCT basin FROM ingestion
    WHERE list_contains(variables, 'precip_mm') AND format <> $format
"""


def load_outlines(
    loader: Loader,
    source: Source,
    stated: Mapping[str, Basin],
    only: str | None,
    on_conflict: OnConflict,
) -> None:
    """Give outlines to the archive's basins, or to `only`, which may be new."""
    archive = loader.archive
    codes = [only] if only else archive.column("SELECT basin FROM basin") if archive else []
    found, others = read_outlines(source, codes, codes[0] if len(codes) == 1 else None)
    if not found:
        whose = f"the code {only}" if only else "the code of a basin of the archive"
        raise source.error(
            f"no shape has {whose} in an attribute for codes. Load the records first, name that "
            "attribute gauge_id, or give --basin for a file of one shape"
        )
    if others and archive:
        drawn = {*found, *archive.column("SELECT basin FROM basin_outline")}
        if lacking := sorted({*codes} - drawn):
            loader.monitor.warn(f"{source.path} has no outline of {some(lacking, _NAMED)}.")
    for code, outline in found.items():
        try:
            known = (archive and read_basin(archive, code)) or Basin(code)
            basin, doubts = checked_against(outline, known.overridden_by(stated.get(code, known)))
            earlier = archive and stored_outline(archive, code)
            if earlier not in (None, outline.geojson) and on_conflict is OnConflict.REFUSE:
                raise DataError(
                    f"Basin {code} has another outline. Use --replace to take this one."
                )
            reading = Reading(basin, StoredRecord.empty(code).days, warnings=doubts)
            loader.load([(Origin(str(source.path)), reading)], stated, on_conflict)
        except DataError as error:
            loader.monitor.refuse(DataError(f"{source.path}: {error}"))
            continue
        if archive and not loader.dry_run:
            store_outline(archive, code, outline, source.origin)
        loader.monitor.summarise(f"{source.path}: outline of {code}, {outline.area_km2:.4g} km²")


def load_grid(
    loader: Loader,
    source: Source,
    kind: GridFormat,
    options: ReadOptions,
    stated: Mapping[str, Basin],
    only: str | None,
    on_conflict: OnConflict,
) -> None:
    """Average a grid over basins, and load the result.

    The basin is `only` if that is given. Otherwise all are taken if none has an outline. If some
    have, a mere position serves only for a basin that has no other source of rain.
    """
    known = places(loader.archive) if loader.archive else []
    if only or not known:
        code = only or source.stem
        known = [place for place in known if place.basin == code] or [Place(code)]
    chosen = known
    if loader.archive and any(place.outline for place in known):
        served = set(loader.archive.column(_RAIN_FROM_ELSEWHERE, format=kind.NAME))
        chosen = [place for place in known if place.outline or place.basin not in served]
    if len(chosen) > 1:  # a basin with no position could only be given the whole grid
        chosen = [place for place in chosen if None not in (place.lat, place.lon)]
    chosen = [_with_facts(place, stated.get(place.basin)) for place in chosen]
    found = kind.read(source, options, chosen) if chosen else None
    if not found or not found.readings:
        raise source.error(
            "no basin is known to lie in its grid. Load the basins' outlines or positions first, "
            "or if it is cut to one basin that has neither, give --basin"
        )
    for warning in found.warnings:
        loader.monitor.warn(f"{source.path}: {warning}.")
    origin = Origin(source.origin, source.digest())
    for reading in accounted(source, options, found.readings):
        try:
            loader.load([(origin, reading)], stated, on_conflict)
        except DataError as error:
            loader.monitor.refuse(error)
    if left := sorted({place.basin for place in known} - {r.basin.basin for r in found.readings}):
        more = f" and {len(left) - _NAMED} more" if len(left) > _NAMED else ""
        loader.monitor.warn(
            f"{source.path} gives nothing to {', '.join(left[:_NAMED])}{more}, for lying outside "
            "its grid or having no outline."
        )


def _with_facts(place: Place, stated: Basin | None) -> Place:
    facts = {name: getattr(stated, name, None) for name in ("lat", "lon", "area_km2")}
    return replace(place, **{name: value for name, value in facts.items() if value is not None})
