"""The geometry of a river's or a well's chart, in percent of its frame.

The template draws lines in SVG that stretches, and sets labels over it as HTML. So the chart fits
a phone or a sheet of paper with its text at full size, which a drawn figure cannot do.
"""

import math
from datetime import date, timedelta

import numpy as np

from tage.core.arrays import Floats
from tage.levels import Season, bounds_on
from tage.reports.bulletin.gathering import Answers, Row
from tage.reports.bulletin.queries import DAYS_BEFORE, FAN, charted_days
from tage.reports.bulletin.rivers import River
from tage.reports.bulletin.scales import FlowScale, HeadScale

_YEAR = 365.25


class Hydrograph:
    """Six weeks of flow and rain, and up to twelve of forecast, in the user's unit.

    For a well, it is a year of heads and six months of forecast.
    """

    def __init__(self, river: River, answers: Answers) -> None:
        self._river, self.issue = river, river.forecast["issue_date"]
        before, ahead = charted_days(is_well=river.is_well)
        ahead = min(len(answers["fan"]), ahead)
        self.days: list[date] = [self.issue + timedelta(n) for n in range(-before, ahead + 1)]
        self._dates = np.datetime64(self.issue) + np.arange(-before, ahead + 1)
        seen = self._flows(answers["estimates" if river.is_estimated else "recent"], "flow_mm")
        doubted = np.isin(np.array(self.days), river.forecast["set_aside"] or [])
        self.flows = {name: self._flows(answers["fan"], f"{name}_mm") for name in FAN}
        self.flows["observed"] = np.where(doubted, np.nan, seen)
        self.flows["set_aside"] = np.where(doubted, seen, np.nan)
        self.flows |= {
            f"usual_{q}": self._usual(answers["usual"], f"{q}_mm") for q in ("q10", "q90")
        }
        self.flows |= {
            end: self._flows(answers["estimates"], f"{end}_mm") for end in ("low", "high")
        }
        self.droughts = {
            year: self._flows(
                [row for row in answers["droughts"] if row["year"] == year], "flow_mm"
            )
            for year in dict.fromkeys(row["year"] for row in answers["droughts"])
        }
        self.bounds = [self._bound(threshold.row["seasons"]) for threshold in river.thresholds]
        self.mean_days = river.thresholds[0].row["days"]  # for a threshold of the reader's own
        self.rain = self._daily(answers["recent"] + answers["daily_rain"], "precip_mm")
        self.most_rain = float(4 * np.ceil(np.nanmax([20, *self.rain]) / 4))
        self.scale = self._whole_range() if river.is_well else self._low_range()

    def across(self, day: date) -> float:
        """How far a day lies from the left of the frame."""
        return min(100 * (day - self.days[0]).days / (len(self.days) - 1), 100)

    @property
    def useful_until(self) -> float:
        """Where the greyed days begin."""
        useful = self._river.now.known and self._river.forecast["useful_days"]
        return self.across(self.issue + timedelta(useful or 0))

    @property
    def months(self) -> list[date]:
        """The first days of months that have room for a label."""
        firsts = (day for day in self.days if day.day == 1 and 3 < self.across(day) < 94)
        return [day for day in firsts if day.month % 3 == 1 or not self._river.is_well]

    @property
    def is_dotted(self) -> bool:
        """Whether the station is read so seldom that each reading is a dot."""
        seen = ~np.isnan(self.flows["observed"])
        return bool(self._river.is_well and 2 * (seen[1:] & seen[:-1]).sum() < seen.sum())

    def points(self, flows: Floats) -> list[tuple[float, float]]:
        """The places of the flows that exist, held at the edge if they are off the scale."""
        places = np.clip(self.scale.down(flows), 0, 100)
        return [(self.across(self.days[n]), places[n]) for n in np.flatnonzero(~np.isnan(flows))]

    def line(self, flows: Floats) -> str:
        """An SVG path, broken where a flow is missing."""
        return "".join(f"M{' '.join(run)}h0" for run in self._runs(flows))

    def band(self, low: str, high: str) -> str:
        """An SVG path around the days between two of the flows."""
        pairs = zip(self._runs(self.flows[low]), self._runs(self.flows[high]), strict=True)
        return "".join(f"M{' '.join(under + over[::-1])}z" for under, over in pairs)

    def rain_bars(self) -> dict[str, str]:
        """SVG paths of the rain that has fallen and that is expected, hanging from the top."""
        paths, width = {"fallen": "", "coming": ""}, 80 / len(self.days)
        for day, rain in zip(self.days, self.rain, strict=True):
            if rain > 0:
                left, depth = self.across(day) - width / 2, 100 * rain / self.most_rain
                bar = f"M{left:.2f},0v{depth:.0f}h{width:.2f}V0z"
                paths["fallen" if day <= self.issue else "coming"] += bar
        return paths

    def label_of(self, position: int) -> tuple[float, float] | None:
        """Where a threshold's label goes: on its line, and clear of the other labels."""
        points = self.points(self.bounds[position])
        share = (position + 0.5) / len(self.bounds)
        last = 0.55 if self._river.is_well else 1  # a well's narrow forecast must stay in sight
        return points[int(len(points) * (last - 0.55 * share))] if points else None

    def for_script(self, lowest: list[Row]) -> dict[str, object]:
        """The data for the page's script.

        These are the values shown under the pointer, and the members' lowest flows, from which it
        works out the odds of a threshold of the reader's own.
        """
        per_mm = self._river.basin["per_mm"]
        digits = 7 if self._river.is_well else 5  # a head's first few are the ground's height
        series = {name: self.flows[name] for name in ("observed", "q10", "q50", "q90", "no_rain")}
        return {
            "first": str(self.days[0]),
            "scale": vars(self.scale),
            "series": {name: _rounded(flows, digits) for name, flows in series.items()},
            "droughts": {year: _rounded(flows) for year, flows in self.droughts.items()},
            "rain": _rounded(self.rain.round(1)),
            "start": self._river.scaled(self._river.thresholds[0].row["threshold_mm"]),
            "lowest": {
                row["within_days"]: _rounded(per_mm * np.array(row["lowest_mm"]), digits)
                for row in lowest
            },
        }

    def _runs(self, flows: Floats) -> list[list[str]]:
        known = np.flatnonzero(~np.isnan(flows))
        across, down = np.linspace(0, 100, len(flows)), np.clip(self.scale.down(flows), -200, 300)
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        points = [f"{x:.1f},{y:.1f}" for x, y in zip(across.tolist(), down.tolist(), strict=True)]
        return [points[run[0] : run[-1] + 1] for run in runs if len(run)]

    def _daily(self, rows: list[Row], column: str) -> Floats:
        by_day = {row["date"]: row[column] for row in rows}
        return np.array([by_day.get(day) for day in self.days], float)

    def _flows(self, rows: list[Row], column: str) -> Floats:
        return self._daily(rows, column) * float(self._river.basin["per_mm"])

    def _usual(self, rows: list[Row], column: str) -> Floats:
        if self._river.is_well:  # a line through the middles of the months
            middles = [(row["month"] - 0.5) * _YEAR / 12 for row in rows]
            days = [day.timetuple().tm_yday for day in self.days]
            heads = [row[column] for row in rows]
            return np.asarray(np.interp(days, middles, heads, period=_YEAR))
        by_number = {row["day_of_year"]: row for row in rows}
        found = [(day, by_number.get(day.timetuple().tm_yday)) for day in self.days]
        return self._flows([row | {"date": day} for day, row in found if row], column)

    def _bound(self, seasons: list[Row]) -> Floats:
        flows = bounds_on((Season(*row.values()) for row in seasons), self._dates)
        return flows * float(self._river.basin["per_mm"])

    def _whole_range(self) -> HeadScale:
        """A threshold that is far from every head would flatten the chart, and is left off it."""
        drawn = np.concatenate([flows for name, flows in self.flows.items() if name != "set_aside"])
        low, high = np.nanmin(drawn), np.nanmax(drawn)
        bounds = np.ravel(self.bounds)
        is_near = np.abs(bounds - (low + high) / 2) <= 2 * (high - low)
        return HeadScale.around(np.r_[drawn, bounds[is_near]])

    def _low_range(self) -> FlowScale:
        """A scale from the lowest flow drawn to some way above the thresholds and today's flow."""
        flows, coming = self.flows, slice(DAYS_BEFORE - 3, DAYS_BEFORE + 29)
        lows = flows["observed"], flows["low"], flows["q10"], flows["no_rain"][: coming.stop]
        lowest = np.nanmin(np.concatenate([*lows, *self.bounds, *self.droughts.values()]))
        present = np.nanmedian(np.fmax(flows["observed"], flows["q50"])[coming])
        last = self._river.scaled(self._river.flow.get("flow_mm")) or 0
        top = np.nanmax([1.5 * present, 1.2 * last, *(1.8 * np.ravel(self.bounds))])
        # Where it can, the scale shows how the river came down in the last two weeks.
        top = max(top, min(3 * top, np.nanmax([0, *flows["observed"][DAYS_BEFORE - 14 :]])))
        top = float(top or np.nanmax([*flows["q90"], *flows["observed"]]) or 1)
        if lowest < top / 100:
            return FlowScale(-top / 500, top, top / 30)
        return FlowScale(0.88 * float(lowest), top, 0)


def _rounded(values: Floats, digits: int = 5) -> list[float | None]:
    return [
        None if math.isnan(value) else float(f"{value:.{digits}g}") for value in values.tolist()
    ]
