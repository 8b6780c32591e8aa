"""Storing estimates, with what they were made from."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa

from tage.archive import Archive, experiments, results
from tage.archive.many import of_basins
from tage.archive.results import Input, Result
from tage.methods.lowflow.estimates.steadying import steadied, stored_days
from tage.methods.lowflow.experiments import Experiment
from tage.regional.estimator import Estimate
from tage.regional.network import Site

_STEP = "estimate"
_EVER = date(9999, 1, 1)  # so that a gauging counts whatever its date


def store_estimates(
    archive: Archive, experiment: Experiment, made: Sequence[tuple[Site, Estimate]]
) -> None:
    """Store each stream's estimate in place of its last, whichever experiment made that."""
    name, rows, days, inputs = experiment.name, [], [], {}
    earlier = stored_days(archive, [site.code for site, _ in made])
    for site, estimated in made:
        prior, dates = estimated.prior, site.record.dates
        rows.append(
            {
                "basin": site.code,
                "gaugings": estimated.bent.gaugings,
                "donors": [gauge.site.code for gauge in prior.donors],
                "weights": prior.weights,
                "distance_km": prior.distance_km,
                "same_river": prior.nested and prior.nested.site.code,
                "contradicted_days": dates[estimated.bent.doubted].tolist(),
                "stuck_days": dates[estimated.stuck].tolist(),
                "outlying_days": dates[estimated.outlying].tolist(),
            }
        )
        flows = dict(zip(("flow_mm", "low_mm", "high_mm"), estimated.flows, strict=True))
        new = pa.table({"basin": [site.code] * len(dates), "date": dates, **flows})
        days.append(steadied(new, earlier.get(site.code)))
        inputs[Result(_STEP, name, site.code)] = _inputs(site, estimated)
    with archive.transaction():
        experiments.save(archive, experiment)
        discard_estimates(archive, [site.code for site, _ in made])
        archive.append("estimate", pa.Table.from_pylist(rows), experiment=name)
        archive.append("estimate_day", pa.concat_tables(days), experiment=name)
        results.record_many(archive, experiment.settings.for_step("calibrate"), inputs)
        results.seal(archive)


def discard_estimates(archive: Archive, basins: Sequence[str]) -> None:
    """Delete those basins' estimates."""
    with archive.transaction():
        archive.execute(f"DELETE FROM fingerprint WHERE {of_basins(basins)} AND step = '{_STEP}'")
        for table in results.TABLES[_STEP]:
            archive.execute(f"DELETE FROM {table} WHERE {of_basins(basins)}")


def _inputs(site: Site, estimated: Estimate) -> list[Input]:
    code, last_day, prior = site.code, site.record.last_day, estimated.prior
    inputs = [Input(source, code, _EVER) for source in ("flow", "flags")]
    inputs += [Input(source, code, last_day) for source in ("weather", "influence")]
    inputs += [Input(source, code) for source in ("description", "hypsometry")]
    for gauge in *prior.donors, *prior.witnesses, *filter(None, [prior.nested]):
        # A donor's fit reads its whole record, which may end later than the stream's.
        donor, up_to = gauge.site.code, max(last_day, gauge.site.record.last_day)
        inputs += [Input(kind, donor, up_to) for kind in ("weather", "flow", "flags", "influence")]
        inputs.append(Input("description", donor))
    return list(dict.fromkeys(inputs))
