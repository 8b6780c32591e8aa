"""Removing basins and experiments."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import duckdb
import pandas as pd

from tage.archive import Archive, levels, member_files, results, staleness, weather_runs, zones
from tage.archive.experiments import delete_rows, method_of
from tage.archive.records import select_codes
from tage.core.errors import ArchiveError, SettingsError

_OF_ZONES = "zone_station", "order_rule", "zone_outline", "zone_forecast", "basin_zone"


def remove(
    archive: Archive,
    *,
    basins: str | Sequence[str] = (),
    experiment: str | None = None,
    field: str | None = None,
    source: str | None = None,
    zone: str | None = None,
) -> pd.DataFrame:
    """Delete basins or an experiment. Given both, delete those basins' results in that experiment.

    `basins` may name reservoirs too. The editions of the bulletin stay whole, unless their whole
    experiment is deleted.

    Give `field` instead to delete a gridded field, `source` to delete a source of weather
    forecasts, or `zone` to delete a zone of an order. The disk space is given back. Returns the
    number of rows removed from each table.
    """
    conditions: dict[str, list[str]] = {}
    if basins:
        conditions["basin"] = select_codes(archive, basins)
    if experiment is not None:
        conditions["experiment"] = [method_of(archive, experiment)[0]]
    if field is not None:
        if conditions or field not in archive.column("SELECT field FROM field"):
            raise SettingsError("Give --field alone, with a name that `tage status` lists.")
        conditions["field"] = [field]
    if zone is not None:
        if conditions or zone not in archive.column("SELECT zone FROM zone_station"):
            raise SettingsError("Give --zone alone, with a name that `tage thresholds` lists.")
        conditions["zone"] = [zone]
    if source is not None:
        if conditions.keys() - {"basin"}:
            raise SettingsError("Give --source alone, or with --basin.")
        weather_runs.require_source(archive, source)
    if not conditions and source is None:
        raise SettingsError("There is nothing to remove. Give --basin or --experiment.")
    with member_files.changing(archive):
        if zone is not None:
            counts = Counter(
                {t: archive.change(f"DELETE FROM {t} WHERE zone = $z", z=zone) for t in _OF_ZONES}
            )
        elif source is None:
            counts = Counter(results.discard_checks(archive, _checks_lost(archive, conditions)))
            counts.update(delete_rows(archive, **conditions))
        else:
            counts = Counter(
                weather_run=weather_runs.delete(archive, source, conditions.get("basin"))
            )
        if zone is not None:
            levels.follow_rules(archive)
        if "basin" in conditions:
            zones.forget(archive, dict.fromkeys(conditions["basin"], date.min))
            zones.add_due(archive)
        staleness.refresh_flags(archive)
    try:
        archive.compact()
    except (duckdb.Error, OSError) as error:
        raise ArchiveError(
            f"The rows are removed, but their space is not given back: {error}. "
            "Free some disk space, then run `tage compact`."
        ) from None
    return pd.DataFrame({"table": list(counts), "rows": list(counts.values())})


def _checks_lost(archive: Archive, conditions: dict[str, list[str]]) -> list[str]:
    """The gauges whose check is among the results removed, or has a removed gauge as reference."""
    checks = archive.rows("SELECT basin, against, experiment FROM gauge_comparison")
    basins = set(conditions.get("basin", ()))
    if "experiment" not in conditions:
        return [gauge for gauge, against, _ in checks if basins & {gauge, *against}]
    return [
        gauge
        for gauge, _, name in checks
        if name in conditions["experiment"] and (gauge in basins or not basins)
    ]
