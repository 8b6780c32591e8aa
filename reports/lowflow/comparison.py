"""The page that compares experiments."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tage.archive import Archive, doubts, staleness
from tage.archive.rows import Rows, fetch
from tage.methods.lowflow.experiments import Experiment
from tage.methods.lowflow.hindcast.comparison import Comparison
from tage.reports.charts import GREY, SERIES, SMALL, chart
from tage.reports.language import t
from tage.reports.lowflow.glossary import COMPARED_SCORES, Score
from tage.reports.pages import write_page

PAGE = "comparison.html"


def write_comparison(archive: Archive, out: Path, found: Comparison) -> None:
    """Write the page into the folder `out`."""
    basins = fetch(archive, "SELECT basin, name, simulated, credit FROM basin ORDER BY basin")
    compared = set(found.skill.column("basin"))
    write_page(
        out / PAGE,
        "lowflow/comparison.html",
        **vars(found),
        stale=staleness.find(
            archive, ["hindcast", "score"], [one.name for one in found.experiments]
        ),
        basins=[basin for basin in basins if basin["basin"] in compared],
        doubts=doubts.find(archive, filter(None, compared)),
        glossary=COMPARED_SCORES,
        colours=SERIES,
        draw=_score_by_lead,
    )


@chart(SMALL, legend_rows=0)
def _score_by_lead(axes: Axes, rows: Rows, experiments: list[Experiment], score: Score) -> None:
    for position, experiment in enumerate(experiments):
        scores = rows.where(experiment=experiment.name, score=score.column)
        colour, marker = SERIES[position % len(SERIES)], "osD^v"[position % 5]
        axes.plot(
            scores.column("lead_days"), scores.column("value"), color=colour, marker=marker, ms=3
        )
    axes.axhline(0.8 if score.column == "coverage_80" else 0, color=GREY, lw=0.8)
    axes.set(xlim=(0, None), xlabel=t("days_ahead"), ylabel=t(score.axis))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
