"""Fitting gauges on their references.

The views do the arithmetic. This module chooses the model and step, and copies views into tables.
"""

import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.experiments import Experiment
from tage.core.errors import DataError
from tage.methods.gauges.references import FEWEST_VALUES
from tage.methods.gauges.settings import TWO_REFERENCES, CheckSettings

_THESE = "WHERE basin IN $codes"
# `sum` has a physical meaning, so it wins unless it leaves a tenth more variance unexplained.
_CHOOSE_MODEL = f"""
    UPDATE gauge_comparison AS gauge SET model = chosen.model
    FROM (
        SELECT basin, arg_min(fit.model, (1 - nse) * if(fit.model = 'multiple', 1.1, 1)) AS model
        FROM gauge_fit AS fit JOIN gauge_comparison USING (basin, step)
        {_THESE} AND fit.model IN ('sum', 'multiple') GROUP BY basin
    ) AS chosen
    WHERE gauge.basin = chosen.basin
"""
# Where errors persist from day to day, a fit on monthly flows gives better coefficients.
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
_LAST_FLOWS = "SELECT basin, max(date) FROM observation WHERE flow_m3s IS NOT NULL GROUP BY basin"
_UNCHECKED = f"""
    SELECT basin FROM gauge_comparison {_THESE} AND basin NOT IN (
        SELECT basin FROM gauge_error WHERE m IS NOT NULL AND k > 0 AND sigma_m3s > 1e-9
    )
"""


def compare_gauges(
    archive: Archive, references: dict[str, list[str]], experiment: Experiment[CheckSettings]
) -> list[DataError]:
    """Fit each gauge on its references, and return an error for each that cannot be checked."""
    settings = experiment.settings
    step = "month" if settings.step == "month" else "day"
    codes, errors = [code for code in references if references[code]], []
    for code in references.keys() - codes:
        errors.append(
            DataError(
                f"Gauge {code} has no neighbour: no other flow follows it over {FEWEST_VALUES} "
                "complete months, short of a copy. Ingest one, or name it with --against."
            )
        )
    results.discard_checks(archive, list(references))
    archive.append(
        "gauge_comparison",
        pa.table({"basin": codes, "against": [references[code] for code in codes]}),
        model=settings.model.replace("auto", "linear"),
        step=step,
        fit_step=step,
        level=settings.level,
        interval_kind=settings.interval,
        experiment=experiment.name,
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
    results.discard_checks(archive, unchecked)
    _copy(archive, "gauge_episode", codes)
    if checked := sorted(set(codes) - set(unchecked)):
        _record(archive, experiment, checked)
    return errors


def _copy(archive: Archive, table: str, codes: list[str]) -> None:
    archive.execute(f"INSERT INTO {table} BY NAME FROM computed_{table} {_THESE}", codes=codes)


def _record(archive: Archive, experiment: Experiment[CheckSettings], codes: list[str]) -> None:
    """Store the experiment, and the fingerprint of each gauge's check."""
    experiments.save(archive, experiment)
    last_days = dict(archive.rows(_LAST_FLOWS))
    for code, against in archive.rows(
        f"SELECT basin, against FROM gauge_comparison {_THESE}", codes=codes
    ):
        inputs = [results.Input("discharge", gauge, last_days[gauge]) for gauge in (code, *against)]
        result = results.Result("check", experiment.name, code)
        results.record(archive, result, experiment.settings.model_dump_json(), inputs)
    results.seal(archive)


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
