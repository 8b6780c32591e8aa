"""The `check` step. It chooses what to compare, and copies views into tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from tage.archive import Archive
from tage.errors import DataError, SettingsError
from tage.gauges.references import FEWEST_VALUES, best_references
from tage.gauges.settings import TWO_REFERENCES, CheckSettings
from tage.monitor import Monitor
from tage.record import select_basins
from tage.reports.gauges.site import write_site
from tage.reports.language import speaking

_EPISODES = """
    SELECT basin, rank, first_day, last_day, days, relative_error, score FROM gauge_episode
    WHERE basin = $code AND rank <= 10 ORDER BY rank
"""
_THESE = "WHERE basin IN $codes"
# `sum` keeps a physical meaning, so it may leave a tenth more variance unexplained.
_CHOOSE_MODEL = f"""
    UPDATE gauge_comparison AS gauge SET model = chosen.model
    FROM (
        SELECT basin, arg_min(fit.model, (1 - nse) * if(fit.model = 'multiple', 1.1, 1)) AS model
        FROM gauge_fit AS fit JOIN gauge_comparison USING (basin, step)
        {_THESE} AND fit.model IN ('sum', 'multiple') GROUP BY basin
    ) AS chosen
    WHERE gauge.basin = chosen.basin
"""
# Where each day repeats the error of the last, months give the better coefficients.
_CHOOSE_STEP = f"""
    WITH residuals AS (
        SELECT
            basin, residual_m3s, lag(residual_m3s) OVER (PARTITION BY basin ORDER BY date) AS last
        FROM gauge_residual {_THESE} AND NOT (accepted OR gross)
    ),
    persistent AS (
        SELECT basin FROM residuals GROUP BY basin HAVING finite(corr(residual_m3s, last)) > 0.5
    )
    UPDATE gauge_comparison AS gauge SET fit_step = 'month'
    FROM gauge_fit AS fit JOIN persistent USING (basin)
    WHERE fit.basin = gauge.basin AND fit.model = gauge.model
        AND fit.step = 'month' AND fitted_values >= 24
"""
_UNCHECKED = f"""
    SELECT basin FROM gauge_comparison {_THESE} AND basin NOT IN (
        SELECT basin FROM gauge_error WHERE m IS NOT NULL AND k > 0 AND sigma_m3s > 1e-9
    )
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
            f"FROM gauge_screening {_THESE} ORDER BY has_neighbour DESC, score DESC, basin",
            codes=gauges,
        )
        if out is not None and not ranking.empty:
            write_site(archive, list(ranking["basin"]), Path(out), monitor)
    return ranking


def compare_gauges(
    archive: Archive, references: dict[str, list[str]], settings: CheckSettings
) -> list[DataError]:
    """Fit each gauge on its references. Those that cannot be are left unchecked, and explained."""
    step = "month" if settings.step == "month" else "day"
    codes, errors = [code for code in references if references[code]], []
    for code in references.keys() - codes:
        errors.append(
            DataError(
                f"Gauge {code} has no neighbour: no other flow follows it over {FEWEST_VALUES} "
                "complete months, short of a copy. Ingest one, or name it with --against."
            )
        )
    _forget(archive, list(references))
    archive.append(
        "gauge_comparison",
        pa.table({"basin": codes, "against": [references[code] for code in codes]}),
        model=settings.model.replace("auto", "linear"),
        step=step,
        fit_step=step,
        level=settings.level,
        interval_kind=settings.interval,
    )
    steps = ["day", "month"] if settings.step == "auto" else [step]
    archive.execute(
        f"INSERT INTO gauge_pair FROM computed_gauge_pair {_THESE} AND step IN $steps ORDER BY "
        "basin",
        codes=codes,
        steps=steps,
    )
    _copy(archive, "gauge_fit", codes)
    if settings.model == "auto":
        archive.execute(_CHOOSE_MODEL, codes=codes)
    if settings.step == "auto":
        archive.execute(_CHOOSE_STEP, codes=codes)
    _copy(archive, "gauge_error", codes)
    unchecked = archive.column(_UNCHECKED, codes=codes)
    errors += [
        _why_unchecked(archive, code, references[code], settings.model, step) for code in unchecked
    ]
    _forget(archive, unchecked)
    _copy(archive, "gauge_episode", codes)
    return errors


def _copy(archive: Archive, table: str, codes: list[str]) -> None:
    archive.execute(f"INSERT INTO {table} BY NAME FROM computed_{table} {_THESE}", codes=codes)


def _forget(archive: Archive, codes: list[str]) -> None:
    for table in "gauge_comparison", "gauge_pair", "gauge_fit", "gauge_error", "gauge_episode":
        archive.execute(f"DELETE FROM {table} {_THESE}", codes=codes)


def _without_flows(archive: Archive, codes: list[str]) -> dict[str, str]:
    """The gauges that have no usable flow in m³/s, and why."""
    rows = archive.rows(
        f"""
        SELECT basin, count(flow_m3s), count(flow_mm), min(flow_m3s) = max(flow_m3s)
        FROM basin LEFT JOIN observation USING (basin) {_THESE} GROUP BY basin ORDER BY basin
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


def _why_unchecked(
    archive: Archive, code: str, references: list[str], model: str, step: str
) -> DataError:
    ((count, own_varies, theirs_vary),) = archive.rows(
        """
        SELECT count(*), var_pop(y) > 0, var_pop(x) > 0 FROM gauge_pair
        WHERE basin = $code AND step = $step AND NOT accepted
        """,
        code=code,
        step=step,
    )
    values, others = "days" if step == "day" else "complete months", " and ".join(references)
    if count < FEWEST_VALUES:
        cause = (
            f"has {'too little' if count else 'no'} overlap with {others}: {count} {values} in "
            f"common, and {FEWEST_VALUES} are needed"
        )
    elif model in TWO_REFERENCES and len(references) == 1:
        cause = f"has no second reference besides {others}, which the model {model} needs"
    elif not (own_varies and theirs_vary):
        cause = f"cannot be fitted on {others}: one is constant over their common {values}"
    else:
        cause = f"cannot be fitted on {others}: one record is a copy or a multiple of another"
    return DataError(f"Gauge {code} {cause}. Choose others with --against.")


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
