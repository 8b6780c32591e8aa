"""The drought indices, as a table and as a plot."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tage.archive import Archive, doubts, holding
from tage.archive.records import select_basins
from tage.core.errors import DataError, SettingsError
from tage.core.monitor import Monitor
from tage.reports.charts import BLUE, GREY, GRID, VERMILION, WIDE, chart
from tage.reports.drawing import bars, day_numbers
from tage.reports.language import speaking, t
from tage.reports.notebook.checks import the_one
from tage.reports.notebook.plot import Plot

_WINDOWS = 1, 3, 6, 12
_INDICES = {"rain": "SPI", "rain less pet": "SPEI", "flow": "SSI", "head": "SGI"}
_VERY_LOW = -1.28
_SIZE = WIDE[0], 1.8  # inches


@holding
def drought_indices(
    archive: Archive,
    basins: str | Sequence[str] | None = None,
    *,
    months: int = 3,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Return the standardised indices of rain, rain less PET, flow and head, with a row per month.

    `months` is the length of the window: 1, 3, 6 or 12. The columns are those of the view
    `drought_index`. Where `value` is missing, `reason` says why. `set_reference` chooses the years
    that each month is compared with.
    """
    if months not in _WINDOWS:
        raise SettingsError(f"months must be 1, 3, 6 or 12, and not {months!r}.")
    codes = select_basins(archive, basins)
    for doubt in doubts.find(archive, codes):
        (monitor or Monitor()).warn(str(doubt))
    return archive.query(
        "FROM drought_index WHERE basin IN $codes AND months = $months "
        "ORDER BY basin, variable, month",
        codes=codes,
        months=months,
    )


@holding
def plot_indices(
    archive: Archive,
    basin: str | None = None,
    *,
    months: int = 3,
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Plot:
    """Plot what `drought_indices` gives for a basin. It may be left out if there is only one."""
    code = the_one(select_basins(archive, basin))
    rows = drought_indices(archive, code, months=months, monitor=monitor)
    if rows["value"].isna().all():
        why = ", or ".join(rows["reason"].dropna().unique()) or "no monthly amounts"
        raise DataError(f"Basin {code} has no drought index: {why}.")
    (name,) = archive.column("SELECT coalesce(name, basin) FROM basin WHERE basin = $c", c=code)
    span = rows["month"].min(), rows["month"].max() + pd.DateOffset(months=1)
    with speaking(lang):
        drawn = [
            [_index(series, f"{label}-{months}", span)]
            for variable, label in _INDICES.items()
            if len(series := rows[rows["variable"] == variable])
        ]
        title = t("indices_title", river=name, count=months).unescape()
        return Plot.of_charts(title, [t("indices_means"), t("indices_marks")], drawn)


@chart(_SIZE, legend_rows=0)
def _index(axes: Axes, rows: pd.DataFrame, label: str, span: tuple[pd.Timestamp, ...]) -> None:
    middles, values = day_numbers(rows["month"].to_numpy()) + 15, rows["value"].to_numpy()
    # A dry river's index can be high, where it is dry in most years.
    is_dry, reach = rows["class"].to_numpy() == "dry", np.nanmax([3, *np.abs(values)])
    axes.xaxis_date()
    bars(axes, middles, np.where(np.isnan(values), reach, np.nan), 31, -reach, color=GRID)
    bars(axes, middles, np.where((values > 0) & ~is_dry, values, np.nan), 31, color=BLUE)
    bars(axes, middles, np.where(values < 0, values, np.nan), 31, color=VERMILION)
    axes.plot(middles[is_dry], np.full(is_dry.sum(), -0.95 * reach), "|", color=VERMILION, ms=5)
    axes.axhline(_VERY_LOW, color=GREY, lw=0.8, ls="--")
    axes.set(xlim=span, ylim=(-reach, reach), ylabel=label)
