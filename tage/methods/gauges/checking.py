"""Checking one gauge, or a whole network."""

from collections.abc import Mapping, Sequence
from typing import Any

from tage.archive import Archive, experiments
from tage.archive.kinds import refuse_wells, wells_among
from tage.archive.records import select_basins
from tage.archive.rows import Rows, fetch
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.methods.gauges.comparing import compare_gauges
from tage.methods.gauges.references import best_references
from tage.methods.gauges.settings import TWO_REFERENCES, CheckSettings

_RANKING = """
    SELECT screening.*, name, simulated, credit
    FROM gauge_screening AS screening JOIN basin USING (basin)
    WHERE basin IN $codes ORDER BY has_neighbour DESC, score DESC, basin
"""


def check_gauge(
    archive: Archive,
    basin: str,
    against: str | Sequence[str],
    settings: Mapping[str, Any],
    monitor: Monitor,
) -> None:
    """Check a gauge against one or two others, by default those that explain it best."""
    planned = experiments.plan(archive, CheckSettings, None, None, settings)
    model, references = planned.settings.model, select_basins(archive, against) if against else []
    if wells_among(archive, select_basins(archive, basin)):
        raise DataError(
            f"{basin} is a well, and has no neighbours to be checked against. `tage status` lists "
            "its doubts, which --accept or --trust answers, and `tage verify` scores its forecasts."
        )
    refuse_wells(archive, references)
    if basin in references or len(references) > 2:
        raise SettingsError("Give one or two other gauges with --against.")
    if model in TWO_REFERENCES and len(references) == 1:
        raise SettingsError(f"The model {model} needs two references. Add an --against.")
    if lacking := _without_flows(archive, [basin, *references]):
        code, cause = next(iter(lacking.items()))
        raise DataError(f"Gauge {code} {cause}.")
    with archive.transaction():
        references = references or best_references(archive, [basin], model).get(basin, [])
        if errors := compare_gauges(archive, {basin: references}, planned):
            raise errors[0]
    _describe(archive, basin, monitor)


def check_network(archive: Archive, settings: Mapping[str, Any], monitor: Monitor) -> list[str]:
    """Check every gauge against its best references, and return the gauges with usable flows."""
    planned = experiments.plan(archive, CheckSettings, None, None, settings)
    gauges = archive.column(
        "SELECT DISTINCT basin FROM observation WHERE coalesce(flow_m3s, flow_mm) IS NOT NULL "
        "ORDER BY 1"
    )
    if len(gauges) < 2:
        raise DataError("A check needs two gauges with daily flows. Ingest their neighbours.")
    unusable = _without_flows(archive, gauges)
    gauges = [gauge for gauge in gauges if gauge not in unusable]
    with archive.transaction():
        best = best_references(archive, gauges, planned.settings.model)
        errors = compare_gauges(archive, {gauge: best.get(gauge, []) for gauge in gauges}, planned)
        if errors and len(errors) == len(gauges):  # roll back, to keep the earlier checks
            raise errors[0]
    for error in [DataError(f"Gauge {code} {cause}.") for code, cause in unusable.items()] + errors:
        monitor.refuse(error)
    return gauges


def ranking(archive: Archive, gauges: list[str]) -> Rows:
    """The checks of those gauges, the most doubtful first."""
    return fetch(archive, _RANKING, codes=gauges)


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
