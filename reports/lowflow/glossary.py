"""What each score means, in one line."""

from typing import NamedTuple


class Score(NamedTuple):
    """A column of a view, as a page presents it."""

    column: str
    title: str
    axis: str
    meaning: str


_RELATIVE = "% of observed flow"

SCORES = (
    Score("pod", "POD", "Fraction", "Share of low-flow days that had an alert. Best: 1."),
    Score("far", "FAR", "Fraction", "Share of alerts that were false. Best: 0."),
    Score("bias", "Bias", "Ratio", "Alerts raised per low-flow day. Best: 1."),
    Score("csi", "CSI", "Fraction", "Hits among days with an alert or a low flow. Best: 1."),
    Score("ets", "ETS", "Index", "CSI without the hits due to chance. Best: 1; chance: 0."),
    Score("rousseau", "Rousseau", "Index", "Agreement of alerts with low flows. Best: 1."),
    Score("mean_error_pct", "Mean error", _RELATIVE, "Above 0, members run too high. Best: 0."),
    Score("rmse_pct", "RMSE", _RELATIVE, "Typical error of one member. Best: 0."),
    Score("rmse_median_pct", "Median’s RMSE", _RELATIVE, "Typical error of the median. Best: 0."),
    Score("spread_pct", "Spread", _RELATIVE, "How far members differ. Best: near the error."),
    Score("rps", "RPS", "Score", "Error of the odds given to low, middle, high flow. Best: 0."),
    Score("rps_all_days", "RPS, all days", "Score", "The same on every day; climatology ≈ 0.22."),
)

COMPARED_SCORES = (
    Score("crpss", "CRPSS", "Skill", "Gain on climatology in the whole distribution. Best: 1."),
    Score("rpss", "RPS skill", "Skill", "The same for low, middle or high flow. Best: 1."),
    Score("coverage_80", "Coverage", "Fraction", "Flows within the 80 % interval. Best: 0.8."),
)
