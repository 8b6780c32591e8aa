"""Estimating the flows of an archive's ungauged streams."""

from collections.abc import Sequence
from contextlib import closing
from datetime import date

import pandas as pd

from tage.archive import Archive, levels, staleness
from tage.archive.many import of_basins
from tage.archive.records import select_basins
from tage.core.errors import DataError
from tage.core.gaps import name_gaps
from tage.core.monitor import Monitor
from tage.core.runner import batched, for_each
from tage.loaders.words import some
from tage.methods.lowflow.estimates.lessons import in_words, lessons_of
from tage.methods.lowflow.estimates.storing import discard_estimates, store_estimates
from tage.methods.lowflow.estimates.survey import Survey, survey
from tage.methods.lowflow.experiments import plan_last_used
from tage.models.registry import GIVEN
from tage.regional.estimator import Estimate, Lessons, estimate_site
from tage.regional.network import Network, Site

_AT_ONCE = 50
_SUMMARY = """
    SELECT
        basin, max(date) AS last_day, arg_max(flow_mm, date) AS flow_mm,
        arg_max(low_mm, date) AS low_mm, arg_max(high_mm, date) AS high_mm,
        gaugings, len(donors) AS donors, round(distance_km) AS distance_km, same_river
    FROM estimate JOIN estimate_day USING (basin)
    WHERE list_contains(CAST($codes AS VARCHAR[]), basin) GROUP BY ALL ORDER BY basin
"""


def estimate(
    archive: Archive,
    *,
    basins: str | Sequence[str] | None = None,
    experiment: str | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Estimate the daily flows of each river that has weather and a position, but too few flows.

    The gauges around it are the donors. Their fits are those of `experiment`, which defaults to
    the last used, and are kept for the next run. The method is first verified by hiding each
    gauge in turn, which sets the band. The results are in the views `estimated_flow`,
    `estimated_qmna5` and `estimate_skill`. Returns a row per stream, with its last day's flow.
    """
    monitor = monitor or Monitor()
    asked = select_basins(archive, basins)
    planned = plan_last_used(archive, experiment, None, None, {}, replace=None)
    if planned.settings.model == GIVEN:
        raise DataError(
            f"Experiment '{planned.name}' has given parameters, and estimates need one model for "
            "all gauges. Name another with --experiment."
        )
    monitor.note(str(planned))
    found = survey(archive, planned, monitor)
    earlier = archive.column("SELECT basin FROM estimate ORDER BY basin")
    if outgrown := [code for code in earlier if code in found.gauged]:
        discard_estimates(archive, outgrown)
        monitor.note(f"No longer estimated, for having enough flows: {some(outgrown)}.")
    served = {*found.streams, *outgrown}
    refusals = [_refusal(code, found) for code in asked if basins and code not in served]
    for error in () if basins else found.unfit.values():
        monitor.warn(f"Passed over: {error}")
    streams = [found.streams[code] for code in asked if code in found.streams]
    done: list[str] = []
    if streams or not basins:
        network = Network(found.donors)
        lessons = lessons_of(archive, planned, network, found.streams.values())
        monitor.summarise(in_words(archive, lessons))

        def work(site: Site) -> Estimate | DataError:
            try:
                return estimate_site(network, lessons, site)
            except DataError as error:
                return error

        with closing(for_each(streams, work, read=list, size=_AT_ONCE)) as outcomes:
            codes = monitor.track([site.code for site in streams], "Estimating")
            for batch in batched(zip(codes, outcomes, strict=True), _AT_ONCE):
                refusals += [outcome for _, outcome in batch if isinstance(outcome, DataError)]
                made = [
                    (found.streams[c], outcome)
                    for c, outcome in batch
                    if isinstance(outcome, Estimate)
                ]
                if made:
                    store_estimates(archive, planned, made)
                for site, estimated in made:
                    done.append(site.code)
                    for caution in *found.cautions[site.code], *_cautions(site, estimated, lessons):
                        monitor.warn(caution)
    if not streams and not basins:
        monitor.note("No river has weather and a position but too few flows, so none is estimated.")
    _follow(archive, [*outgrown, *done], monitor)
    for error in refusals:  # last, because a refusal may end the run
        monitor.refuse(error)
    return archive.query(_SUMMARY, codes=done)


def _follow(archive: Archive, changed: list[str], monitor: Monitor) -> None:
    """Bring the levels of each stream's last forecast into line, and flag what is now stale.

    Earlier forecasts keep the levels that they gave, or each morning would redo a whole season's.
    """
    if not changed:
        return
    these = of_basins(changed)
    query = f"SELECT basin, max(issue_date) FROM issued_forecast WHERE {these} GROUP BY basin"
    if last := dict(archive.rows(query)):
        with archive.transaction():
            levels.restate(archive, last)
            staleness.follow_changes(archive, dict.fromkeys(last, date.min), monitor)


def _refusal(code: str, found: Survey) -> DataError:
    if code in found.gauged:
        return DataError(f"Basin {code} has enough flows for a model of its own. Forecast it.")
    return found.unfit.get(code) or DataError(
        f"Basin {code} is a well, or has no daily weather. Only a river with weather is estimated."
    )


def _cautions(site: Site, estimated: Estimate, lessons: Lessons) -> list[str]:
    cautions = []
    if len(days := estimated.bent.doubted):
        cautions.append(
            f"has flows that are far from its others, and are left out: "
            f"{name_gaps(site.record.dates[days])}. Check them"
        )
    if len(days := estimated.stuck):
        cautions.append(
            f"has a gauge that seems stuck, and these flows are left out: "
            f"{name_gaps(site.record.dates[days])}. Have the gauge checked"
        )
    if len(days := estimated.outlying):
        cautions.append(
            f"has flows that are far from what its neighbours suggest, and are used all the same: "
            f"{name_gaps(site.record.dates[days])}. Check them, their unit and its area"
        )
    if lacking := [name for name in lessons.traits if name not in site.traits]:
        cautions.append(f"lacks {some(lacking)}, which would help to choose its donors")
    return [f"Basin {site.code} {text}." for text in cautions]
