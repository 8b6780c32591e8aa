"""One function per plot."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
from markupsafe import Markup

from tage.archive import Archive, holding, staleness
from tage.archive.kinds import wells_among
from tage.archive.records import select_basins
from tage.archive.rows import Rows, fetch
from tage.calibration.split_sample import WARM_UP_DAYS
from tage.core.clock import as_day
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.exports.forecast_netcdf import latest_issues
from tage.methods.lowflow.direct.calibration import Calibration
from tage.methods.lowflow.direct.wells import WellCalibration
from tage.methods.lowflow.experiments import find_experiment
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import by_basin, gather
from tage.reports.bulletin.hydrograph import Hydrograph
from tage.reports.bulletin.queries import FACTS
from tage.reports.bulletin.rivers import River
from tage.reports.language import long_date, number, significant, speaking, t, wording
from tage.reports.lowflow import charts as basin_charts
from tage.reports.lowflow.queries import BASIN
from tage.reports.notebook import charts
from tage.reports.notebook.checks import the_one, warn_of
from tage.reports.notebook.plot import Plot
from tage.reports.pages import render

_FAN_HEIGHT, _WARNING_HEIGHT = 540, 44  # pixels
_STORES = "production", "routing"


def plot_fit(fitted: Calibration | WellCalibration, *, lang: str = "en") -> Plot:
    """Plot how well a model from `fit` follows the river, or one from `fit_well` the well.

    For a river, it shows the observed and simulated flows over the whole record and in its driest
    year, their flow-duration curves, and how full the model's stores are. `lang` is `en` or `fr`.
    """
    days = fitted.days[WARM_UP_DAYS:]
    span = tuple(fitted.scores[end]["calibration"] for end in ("first_day", "last_day"))
    with speaking(lang):
        if isinstance(fitted, WellCalibration):
            model: str = t("head_model")
            notes, rows = [_scores(fitted.scores, "nse")], [[charts.heads(days, span)]]
        else:
            model = fitted.model.upper().replace("CEMANEIGE_", "CemaNeige + ")
            values = (f"{name} = {significant(value)}" for name, value in fitted.parameters.items())
            notes = [" · ".join(values), _scores(fitted.scores, fitted.objective)]
            rows = _river_charts(fitted, days, span)
        title = t("fit_title", model=model, first=long_date(span[0]), last=long_date(span[1]))
        return Plot.of_charts(title.unescape(), notes, rows)


def _river_charts(
    fitted: Calibration, days: pd.DataFrame, span: tuple[pd.Timestamp, ...]
) -> list[list[Markup]]:
    rows = [
        [charts.whole_record(days, span)],
        [charts.one_year(days, fitted.driest_year), charts.flow_durations(fitted.flow_duration)],
    ]
    if shown := {name: size for name, size in fitted.capacities.items() if name in _STORES}:
        filling = dict.fromkeys(_STORES, np.full(len(days), np.nan))
        filling |= {name: days[f"{name}_mm"].to_numpy() / size for name, size in shown.items()}
        stores = pa.table({"date": days.index.to_numpy().astype("datetime64[D]"), **filling})
        rows.append([basin_charts.store_filling(Rows("", stores))])
    return rows


@holding
def plot_forecast(
    archive: Archive,
    basin: str | None = None,
    *,
    date: date | str | None = None,
    experiment: str | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Plot:
    """Plot a basin's latest forecast, or its latest up to `date`, as the bulletin does.

    The fan shows the range of the members, after six weeks of observed flow and rain. `basin` may
    be left out if only one has a forecast. The experiment defaults to the last used that has
    forecasts. This plot is a small web page, so it can be saved as HTML or PNG but not as SVG.
    """
    codes = select_basins(archive, basin) if basin else None
    name, issues = latest_issues(archive, experiment, codes, as_day(date))
    code = the_one(issues)
    edition = Edition(name, issues[code].replace(day=1), issues[code], issues, basins=[code])
    (part,) = gather(archive, edition)
    answers = by_basin(part)[code]
    river = River.of(answers, edition)
    with speaking(lang), wording(*river.wording):
        named = t("marked_estimated", name=river.title) if river.is_estimated else river.title
        title = t("fan_title", river=named, day=long_date(issues[code])).unescape()
        warnings = warn_of(archive, code, staleness.of_forecasts(archive, name, issues), monitor)
        if doubt := river.forecast["gauge_doubt"]:
            since = long_date(river.forecast["gauge_doubt_since"])
            warnings.append(t(doubt.replace(" ", "_"), day=since))
        shown = {"river": river, "answers": answers, "chart": Hydrograph(river, answers)}
        page = render("notebook/fan.html", title=title, warnings=warnings, **shown)
    return Plot(title, str(page), _FAN_HEIGHT + _WARNING_HEIGHT * len(warnings))


@holding
def plot_skill(
    archive: Archive,
    basin: str | None = None,
    *,
    experiment: str | None = None,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Plot:
    """Plot how the skill of a basin's scored hindcast falls with the lead, as its report does.

    The first chart is the CRPSS, the gain on climatology, within its bootstrap interval and beside
    that of a plain recession. The second tells whether the chances given for a low flow came true.
    `basin` may be left out if only one is scored. The experiment defaults to the last used.
    """
    asked = select_basins(archive, basin)
    if wells_among(archive, asked) == asked:
        raise DataError(
            "This plot is for rivers. For a well, call tage.verify(archive), and then read its "
            'skill with archive.query("FROM head_skill").'
        )
    name = find_experiment(archive, experiment).name
    scored = archive.column("SELECT basin FROM usable_score WHERE experiment = $name", name=name)
    if not (codes := set(scored) & set(select_basins(archive, basin or scored))):
        raise DataError(
            f"Experiment '{name}' has no scores{f' for {basin}' if basin else ''}. "
            "Call tage.hindcast(archive, score=True) first."
        )
    code = the_one(codes)
    scores, recession, reliability = (
        fetch(archive, BASIN[part], experiment=name, basin=code)
        for part in ("ensemble_scores", "recession", "reliability")
    )
    (facts,) = fetch(archive, FACTS).where(basin=code)
    stale = staleness.find(archive, ["hindcast", "score"], [name])
    with speaking(lang):
        title = t("skill_title", river=facts["name"] or code, experiment=name).unescape()
        notes = [f"{t('crpss')}. {t('crpss_means')}", t("reliability_means").striptags()]
        notes += warn_of(
            archive, code, [result for result in stale if result.basin == code], monitor
        )
        skill = basin_charts.crpss_by_lead(scores, recession)
        return Plot.of_charts(
            title, notes, [[skill, basin_charts.reliability_diagram(reliability)]]
        )


def _scores(table: pd.DataFrame, objective: str) -> str:
    scores = table[objective]
    text = t("fit_score", objective=objective, score=number(scores["calibration"], 3))
    if "validation" in scores:
        ends = {end: long_date(table[f"{end}_day"]["validation"]) for end in ("first", "last")}
        text += " " + t("fit_tested", score=number(scores["validation"], 3), **ends)
    return text
