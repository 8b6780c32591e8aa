"""The `check` step, for one gauge or a network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tage.archive import Archive
from tage.errors import DataError, SettingsError
from tage.gauges.comparing import compare_gauges
from tage.gauges.references import best_references
from tage.gauges.settings import TWO_REFERENCES, CheckSettings
from tage.monitor import Monitor
from tage.record import select_basins
from tage.reports.gauges.site import write_site
from tage.reports.language import speaking

_EPISODES = """
    SELECT basin, rank, first_day, last_day, days, relative_error, score FROM gauge_episode
    WHERE basin = $code AND rank <= 10 ORDER BY rank
"""


def check(
    archive: Archive,
    basin: str,
    *,
    against: str | Sequence[str] = (),
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Model a gauge from one or two others, by default the best. Returns its worst episodes.

    With `out`, the report is written there.
    """
    monitor, chosen = monitor or Monitor(), CheckSettings.checked(settings)
    references = select_basins(archive, against) if against else []
    select_basins(archive, basin)
    if basin in references or len(references) > 2:
        raise SettingsError("Give one or two other gauges with --against.")
    if chosen.model in TWO_REFERENCES and len(references) == 1:
        raise SettingsError(f"The model {chosen.model} needs two references. Add an --against.")
    for code, cause in _without_flows(archive, [basin, *references]).items():
        raise DataError(f"Gauge {code} {cause}.")
    with speaking(lang):
        with archive.transaction():
            references = references or best_references(archive, [basin], chosen.model).get(
                basin, []
            )
            for error in compare_gauges(archive, {basin: references}, chosen):
                raise error
        _describe(archive, basin, monitor)
        if out is not None:
            write_site(archive, [basin], Path(out), monitor)
    return archive.query(_EPISODES, code=basin)


def check_all(
    archive: Archive,
    *,
    out: str | Path | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Check every gauge against its best references. Returns them, the most doubtful first."""
    monitor, chosen = monitor or Monitor(), CheckSettings.checked(settings)
    gauges = archive.column(
        "SELECT DISTINCT basin FROM observation WHERE coalesce(flow_m3s, flow_mm) IS NOT NULL "
        "ORDER BY 1"
    )
    if len(gauges) < 2:
        raise DataError("A check needs two gauges with daily flows. Ingest their neighbours.")
    unusable = _without_flows(archive, gauges)
    gauges = [gauge for gauge in gauges if gauge not in unusable]
    with speaking(lang):
        with archive.transaction():
            best = best_references(archive, gauges, chosen.model)
            errors = compare_gauges(
                archive, {gauge: best.get(gauge, []) for gauge in gauges}, chosen
            )
        for error in [
            DataError(f"Gauge {code} {cause}.") for code, cause in unusable.items()
        ] + errors:
            monitor.refuse(error)
        ranking = archive.query(
            "FROM gauge_screening WHERE basin IN $codes ORDER BY has_neighbour DESC, score DESC, "
            "basin",
            codes=gauges,
        )
        if out is not None and not ranking.empty:
            write_site(archive, list(ranking["basin"]), Path(out), monitor)
    return ranking


def _without_flows(archive: Archive, codes: list[str]) -> dict[str, str]:
    """The gauges that have no usable flow in m³/s, and why."""
    rows = archive.rows(
        """
        SELECT basin, count(flow_m3s), count(flow_mm), min(flow_m3s) = max(flow_m3s)
        FROM basin LEFT JOIN observation USING (basin)
        WHERE basin IN $codes GROUP BY basin ORDER BY basin
        """,
        codes=codes,
    )
    causes = {}
    for code, in_m3s, in_mm, constant in rows:
        if not in_m3s and in_mm:
            causes[code] = "has flows in mm but no area. Ingest it again with --area or --basins"
        elif not in_m3s:
            causes[code] = "has no daily flow. Ingest it under the same --basin"
        elif constant:
            causes[code] = "has a constant flow. Check its flow column"
    return causes


def _describe(archive: Archive, code: str, monitor: Monitor) -> None:
    ((against, model, step, nse, unfit, gross),) = archive.rows(
        """
        SELECT against, fit.model, fit.step, nse, unfit_values,
            (SELECT count(*) FROM gauge_residual WHERE basin = $code AND gross AND NOT accepted)
        FROM gauge_model AS fit JOIN gauge_comparison USING (basin) JOIN gauge_error USING (basin)
        WHERE basin = $code AND used
        """,
        code=code,
    )
    monitor.note(
        f"Gauge {code} against {' and '.join(against)}: model {model}, fitted by {step}, NSE "
        f"{nse:.3f}."
    )
    if gross:
        monitor.warn(f"High flows twenty times off their neighbours, so not fitted on: {gross}.")
    if unfit:
        monitor.warn(
            f"{unfit} values are zero, or modelled at or below it. The error law leaves them out."
        )
