"""What the bulletin says of each river. The sentences, the tables and the JSON all come from it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from tage.loaders.vocabulary import split_trailing_unit
from tage.reports.bulletin.gathering import Answers, Row
from tage.reports.language import t

OLD_DAYS = 7  # a flow or a forecast further than this behind the bulletin's day is too old
_UNKNOWN = "no recent flow", "no forecast"


@dataclass(frozen=True)
class Level:
    """A river's level, with the threshold that it is below, if any.

    `state` is one of those of the view `current_level`, or 'no forecast'. `named` is false for the
    statistical thresholds, which stand in where the user has named none.
    """

    state: str
    threshold: str | None = None
    grade: int = 0
    named: bool = True

    @property
    def known(self) -> bool:
        """Whether the level is known, which takes a forecast and a recent flow."""
        return self.state not in _UNKNOWN

    @property
    def label(self) -> str:
        """The text shown for the level: its threshold's name if below one, or else its state."""
        if self.state != "below":
            return str(t("state_" + self.state.replace(" ", "_")))
        return self.name

    @property
    def name(self) -> str:
        """The name of its threshold, even if the flow that fell below it is old.

        The user's own names are kept, and the statistical ones are translated.
        """
        if self.threshold and not self.named:
            return str(t(self.threshold.replace(" ", "_")))
        written = self.threshold or ""
        name, unit = split_trailing_unit(written)  # as in the header `alerte_renforcee_m3s`
        return name.replace("_", " ") if written.endswith(f"_{unit}") else written

    @property
    def style(self) -> str:
        """The CSS class that gives the level its colour and shape."""
        if self.state == "below":
            return f"grade{self.grade}"
        return "unknown" if not self.known else "normal" if self.state == "above" else "idle"

    @property
    def rank(self) -> float:
        """How bad the level is, for sorting. Unknown lies between normal and the mildest grade."""
        return self.grade if self.state == "below" else 0.5 if not self.known else 0


@dataclass(frozen=True)
class Expected:
    """A level to come, with the row of the view that tells when and how likely."""

    level: Level
    row: Row


@dataclass(frozen=True)
class River:
    """What the bulletin says of one river.

    `now` is its level on the bulletin's day. `was` is its level in the previous forecast, which was
    issued on `was_on` and expected `was_ahead` four weeks later. `doubts` name what may be wrong
    with its figures.
    """

    basin: Row
    now: Level
    since: date | None = None
    forecast: Row = field(default_factory=dict)
    flow: Row = field(default_factory=dict)
    thresholds: list[Expected] = field(default_factory=list)
    next: Expected | None = None
    ahead: list[Expected] = field(default_factory=list)
    was: Level | None = None
    was_on: date | None = None
    was_ahead: Level | None = None
    moved: int = 0  # 1 if it is worse than it was, and −1 if better
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, basin: Row, answers: Answers, day: date, *, failed: bool) -> Self:
        """Make it from the views' answers, as they should be read on `day`."""
        (forecast,), (level,) = answers["forecast"], answers["level"]
        flow = next(iter(answers["flow"]), {})
        named = all(row["named"] for row in answers["thresholds"])

        def level_of(row: Row) -> Level:
            above = "above" if row.get("in_season", True) else "out of season"
            state = row.get("state") or ("below" if row["threshold"] else above)
            return Level(state, row["threshold"], row["grade"], named)

        def expected(name: str) -> list[Expected]:
            return [Expected(level_of(row), row) for row in answers[name]]

        is_old = not flow or (day - flow["last_flow_day"]).days > OLD_DAYS
        if is_old and flow:  # an old flow's trend and rank would be mistaken for today's
            flow |= dict.fromkeys(("trend", "change", "years", "years_as_low"))
        now = level_of(level | {"state": "no recent flow"} if is_old else level)
        has_lapsed = (day - forecast["issue_date"]).days > OLD_DAYS
        before = next(iter(answers["was_level"]), None)
        was = level_of(before) if before else None
        set_aside = [
            one
            for one in forecast["set_aside"] or ()
            if not flow or (flow["last_flow_day"] - one).days < 10
        ]
        doubts = {
            "not renewed": failed or has_lapsed,
            "stale": any(row["stale"] for row in answers["thresholds"]),
            "flow set aside": set_aside,
            "doubtful threshold": answers["doubts"],
            "doubtful record": answers["record_doubts"],
        }
        return cls(
            basin,
            now,
            level["since"],
            forecast | {"lately_set_aside": set_aside},
            flow,
            expected("thresholds"),
            None if has_lapsed else next(iter(expected("next")), None),
            [] if has_lapsed else expected("ahead"),
            was,
            before["issue_date"] if before else None,
            next((own.level for own in expected("was_ahead") if own.row["weeks"] == 4), None),
            _movement(answers) if was and was.known and now.known else 0,
            [doubt for doubt, applies in doubts.items() if applies],
        )

    @property
    def code(self) -> str:
        """The code of its basin."""
        return str(self.basin["basin"])

    @property
    def title(self) -> str:
        """Its name, or else its code."""
        return str(self.basin["name"] or self.code)

    @property
    def zones(self) -> dict[str, str]:
        """The zone that it belongs to in each zoning."""
        return dict(self.basin["zones"] or ())

    def zones_in(self, zonings: list[str]) -> list[str]:
        """Its zone in each of those zonings, or "Other rivers" where it has none."""
        return [self.zones.get(zoning, str(t("no_zone"))) for zoning in zonings]

    @property
    def chance_of_worse(self) -> float:
        """The chance that it reaches its next level within 30 days."""
        return float(self.next.row["probability"]) if self.next else 0.0

    @property
    def will_worsen(self) -> bool:
        """Whether it is likely to reach its next level within 30 days."""
        return self.chance_of_worse >= 0.5

    def is_useful(self, days_ahead: int) -> bool:
        """Whether most of the week that ends in `days_ahead` days is within the useful horizon.

        It never is if the present level is unknown, because the horizon was measured on forecasts
        that start from a known flow.
        """
        return self.now.known and days_ahead - 3 <= (self.forecast["useful_days"] or 0)

    def scaled(self, flow_mm: float | None) -> float | None:
        """A flow in the user's unit."""
        return None if flow_mm is None else flow_mm * float(self.basin["per_mm"])


def _movement(answers: Answers) -> int:
    """1 if the level is worse than in the forecast before, and −1 if it is better."""
    (now,), (was,) = answers["level"], answers["was_level"]
    change = now["grade"] - was["grade"]
    # Within a grade, a level that only changes its name with the season has not moved.
    if not change and all(
        row["in_season"] for row in answers["thresholds"] if row["threshold"] == was["threshold"]
    ):
        change = now["severity"] - was["severity"]
    return int(change > 0) - int(change < 0)


def ranked(rivers: list[River]) -> list[River]:
    """Sort the rivers with the worst level first, and within a level the likeliest to worsen."""
    return sorted(rivers, key=lambda river: (-river.now.rank, -river.chance_of_worse, river.code))


def counted(rivers: list[River]) -> list[tuple[Level, int]]:
    """Count the rivers in each level, worst first. Names that differ only in case are merged."""
    levels: dict[tuple[str, str], Level] = {}
    now = (own.now if own.now.state == "below" else Level(own.now.state) for own in rivers)
    counts = Counter(levels.setdefault((own.style, own.label.casefold()), own) for own in now)
    return sorted(counts.items(), key=lambda pair: (-pair[0].rank, pair[0].state, pair[0].label))


def grouped(rivers: list[River], zoning: str | None) -> dict[str, list[tuple[int, River]]]:
    """Group the rivers, each with its number, by zone. Without a zoning, all go under ""."""
    groups = defaultdict(list)
    for number, river in enumerate(rivers, 1):
        groups[river.zones_in([zoning])[0] if zoning else ""].append((number, river))
    return dict(sorted(groups.items()))
