"""The plot of a stream's estimated flows."""

import pandas as pd
from matplotlib.axes import Axes

from tage.archive import Archive, holding, staleness
from tage.archive.records import select_basins
from tage.core.errors import DataError
from tage.core.monitor import Monitor
from tage.reports.charts import BLUE, INK, SKY, WIDE, chart
from tage.reports.drawing import flow_axis
from tage.reports.language import listed, speaking, t
from tage.reports.notebook.checks import the_one, warn_of
from tage.reports.notebook.plot import Plot

_RECENT_DAYS = 730
_DAYS = """
    SELECT
        date, guess.flow_mm * per_mm AS flow, low_mm * per_mm AS low, high_mm * per_mm AS high,
        gauging.flow_mm * per_mm AS measured, unit
    FROM estimate_day AS guess
    JOIN basin_unit USING (basin)
    LEFT JOIN trusted_observation AS gauging USING (basin, date)
    WHERE basin = $code ORDER BY date
"""


@holding
def plot_estimate(
    archive: Archive, basin: str | None = None, *, lang: str = "en", monitor: Monitor | None = None
) -> Plot:
    """Plot the flows that `estimate` gave a stream, with their band and the stream's gaugings.

    One chart has the whole record, and the other its last two years. `basin` may be left out if
    only one stream is estimated.
    """
    streams = set(archive.column("FROM internal.stream")) & set(select_basins(archive, basin))
    if not streams:
        raise DataError(
            f"{basin or 'The archive'} has no estimated flows. Call tage.estimate(archive) first."
        )
    code = the_one(streams)
    days = archive.query(_DAYS, code=code)
    ((name, donors),) = archive.rows(
        "SELECT coalesce(name, basin), donors FROM estimate JOIN basin USING (basin) "
        "WHERE basin = $code",
        code=code,
    )
    stale = [result for result in staleness.find(archive, ["estimate"]) if result.basin == code]
    with speaking(lang):
        notes = [t("estimate_from", donors=listed(donors)), *warn_of(archive, code, stale, monitor)]
        title = t("marked_estimated", name=name).unescape()
        return Plot.of_charts(
            title, notes, [[_flows(days, 0.5)], [_flows(days[-_RECENT_DAYS:], 1.1)]]
        )


@chart(WIDE)
def _flows(axes: Axes, days: pd.DataFrame, width: float) -> None:
    dates, measured = days["date"].to_numpy(), days.dropna(subset="measured")
    band = {"color": SKY, "alpha": 0.35, "lw": 0, "label": t("estimate_band")}
    axes.fill_between(dates, days["low"], days["high"], **band)  # type: ignore[arg-type]
    axes.plot(dates, days["flow"], color=BLUE, lw=width, label=t("estimated"))
    if len(measured):
        across = measured["date"].to_numpy()
        axes.plot(across, measured["measured"], ".", color=INK, ms=5, label=t("observed"))
    flow_axis(axes, days[["low", "high", "measured"]].to_numpy(float), room_below=0.04)
    unit = days["unit"].iloc[0].replace("mm/day", t("mm_per_day"))
    axes.set(xlim=(dates[0], dates[-1]), ylabel=t("flow_in", unit=unit))
