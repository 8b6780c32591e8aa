"""The scores that pages show."""

from typing import NamedTuple


class Score(NamedTuple):
    """A column of a view, and the message that labels its axis.

    Its name is the message `<column>`, and its meaning in one line `<column>_means`.
    """

    column: str
    axis: str


SCORES = (
    Score("pod", "fraction"),
    Score("far", "fraction"),
    Score("bias", "ratio"),
    Score("csi", "fraction"),
    Score("ets", "index"),
    Score("rousseau", "index"),
    Score("mean_error_pct", "of_observed"),
    Score("rmse_pct", "of_observed"),
    Score("rmse_median_pct", "of_observed"),
    Score("spread_pct", "of_observed"),
    Score("rps", "score"),
    Score("rps_all_days", "score"),
)
COMPARED_SCORES = (
    Score("crpss", "skill"),
    Score("rpss", "skill"),
    Score("coverage_80", "fraction"),
)
